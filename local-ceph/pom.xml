<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stowage</groupId>
    <artifactId>stowage</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>stowage-local-ceph</artifactId>
  <description>Starts a real Ceph cluster on this machine, for tests and the sandbox.</description>
</project>
