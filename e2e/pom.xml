<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stowage</groupId>
    <artifactId>stowage</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>stowage-e2e</artifactId>
  <description>The sandbox, the demo and the end-to-end tests.</description>

  <dependencies>
    <dependency>
      <groupId>dev.stowage</groupId>
      <artifactId>stowage-fuse</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.stowage</groupId>
      <artifactId>stowage-admission</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.stowage</groupId>
      <artifactId>stowage-local-ceph</artifactId>
    </dependency>
  </dependencies>

  <!-- The classes named *IT need a running sandbox, so they run only when named: see docs/sandbox.md. -->
  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <systemPropertyVariables>
            <stowage.home>${project.basedir}/..</stowage.home>
          </systemPropertyVariables>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
