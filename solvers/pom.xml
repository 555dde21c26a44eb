<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.solvent</groupId>
    <artifactId>solvent-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>solvent-solvers</artifactId>
  <description>Problems, the dissolved function and the solvers.</description>

  <dependencies>
    <dependency>
      <groupId>dev.solvent</groupId>
      <artifactId>solvent-manifolds</artifactId>
    </dependency>
    <dependency>
      <groupId>org.hipparchus</groupId>
      <artifactId>hipparchus-optim</artifactId>
      <version>4.0.3</version>
    </dependency>
    <dependency>
      <groupId>org.ejml</groupId>
      <artifactId>ejml-dsparse</artifactId>
      <version>${ejml.version}</version>
    </dependency>
    <dependency>
      <groupId>org.ojalgo</groupId>
      <artifactId>ojalgo</artifactId>
      <version>56.0.0</version>
    </dependency>
    <dependency>
      <groupId>dev.solvent</groupId>
      <artifactId>solvent-autodiff</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
