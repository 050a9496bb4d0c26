<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.minvfs</groupId>
    <artifactId>minvfs-parent</artifactId>
    <version>3.0.0</version>
  </parent>

  <artifactId>fuse</artifactId>
  <description>Serves a volume to Linux programs, through the kernel's FUSE protocol.</description>

  <properties>
    <!-- The tests drop the kernel's caches, and count its requests. -->
    <minvfs.parallelTests>false</minvfs.parallelTests>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.minvfs</groupId>
      <artifactId>minvfs-core</artifactId>
    </dependency>
    <dependency>
      <groupId>io.minvfs</groupId>
      <artifactId>linux</artifactId>
    </dependency>
    <dependency>
      <groupId>io.minvfs</groupId>
      <artifactId>simulator</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
