<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stowage</groupId>
    <artifactId>stowage</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>stowage-ceph</artifactId>
  <description>librados, CRUSH rules, pools and keys.</description>

  <dependencies>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.stowage</groupId>
      <artifactId>stowage-local-ceph</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
