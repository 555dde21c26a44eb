<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- No parent, or importing this would also pin Solvent's own test libraries. -->
  <groupId>dev.solvent</groupId>
  <artifactId>solvent-bom</artifactId>
  <version>0.1.0</version>
  <packaging>pom</packaging>
  <description>The versions of Solvent's modules.</description>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0</url>
    </license>
  </licenses>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-autodiff</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-manifolds</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-solvers</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-problems</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-layers</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-optimizers</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-datasets-scripts</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-training-examples</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-spark</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.solvent</groupId>
        <artifactId>solvent-cli</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-install-plugin</artifactId>
        <version>3.2.0</version>
      </plugin>
      <!-- Maven looks "mvn spotless:apply" up in the first module, which is this one. -->
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <version>3.11.0</version>
      </plugin>
    </plugins>
  </build>
</project>
