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

  <artifactId>solvent-training-examples</artifactId>
  <description>LeNet, VGG19 and DenseNet121, and the training run.</description>

  <dependencies>
    <dependency>
      <groupId>dev.solvent</groupId>
      <artifactId>solvent-layers</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.solvent</groupId>
      <artifactId>solvent-optimizers</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.solvent</groupId>
      <artifactId>solvent-datasets-scripts</artifactId>
    </dependency>
    <dependency>
      <groupId>ai.djl.huggingface</groupId>
      <artifactId>tokenizers</artifactId>
      <version>${djl.version}</version>
    </dependency>
    <dependency>
      <groupId>me.tongfei</groupId>
      <artifactId>progressbar</artifactId>
      <version>0.10.2</version>
    </dependency>
    <dependency>
      <groupId>dev.solvent</groupId>
      <artifactId>solvent-autodiff</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
