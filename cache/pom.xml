<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stowage</groupId>
    <artifactId>stowage</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>stowage-cache</artifactId>
  <description>Memory, disk and peer tiers for immutable pages.</description>

  <properties>
    <test.compiler.tier>4</test.compiler.tier>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.bouncycastle</groupId>
      <artifactId>bcpkix-jdk18on</artifactId>
    </dependency>
    <dependency>
      <groupId>org.conscrypt</groupId>
      <artifactId>conscrypt-openjdk-uber</artifactId>
      <version>2.9.0</version>
    </dependency>
  </dependencies>
</project>
