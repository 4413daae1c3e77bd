<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.onefold</groupId>
    <artifactId>onefold</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>onefold-coordinator</artifactId>
  <description>The daemon, and the other background work across nodes.</description>

  <dependencies>
    <dependency>
      <groupId>io.onefold</groupId>
      <artifactId>onefold-cluster</artifactId>
    </dependency>
    <dependency>
      <groupId>com.typesafe.akka</groupId>
      <artifactId>akka-persistence-typed_2.13</artifactId>
    </dependency>
    <dependency>
      <groupId>io.onefold</groupId>
      <artifactId>onefold-oracle</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.onefold</groupId>
      <artifactId>onefold-node</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
