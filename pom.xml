<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.minvfs</groupId>
  <artifactId>minvfs-parent</artifactId>
  <version>3.0.0</version>
  <packaging>pom</packaging>

  <name>MiNVFS</name>
  <description>A file system with its metadata in FRAM or MRAM and its data in raw NAND.</description>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0</url>
    </license>
  </licenses>

  <modules>
    <module>linux</module>
    <module>hal</module>
    <module>simulator</module>
    <module>minvfs-core</module>
    <module>fuse</module>
    <module>user-text</module>
    <module>board-config</module>
    <module>evaluation</module>
    <module>cli</module>
    <module>benchmarks</module>
  </modules>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <minvfs.testSeconds>1800</minvfs.testSeconds>
    <minvfs.parallelTests>true</minvfs.parallelTests>
    <minvfs.leftOut>exhaustive</minvfs.leftOut>
    <maven.compiler.failOnWarning>true</maven.compiler.failOnWarning>
    <!-- A module that exports an API turns this off. -->
    <minvfs.internal>true</minvfs.internal>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <errorprone.plugin>-Xplugin:ErrorProne -XepDisableWarningsInGeneratedCode -XepExcludedPaths:.*/target/.*</errorprone.plugin>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>linux</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>hal</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>simulator</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>minvfs-core</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>fuse</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>user-text</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>board-config</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>evaluation</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.minvfs</groupId>
        <artifactId>cli</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.junit</groupId>
        <artifactId>junit-bom</artifactId>
        <version>5.14.5</version>
        <scope>import</scope>
        <type>pom</type>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
      <version>1.0.0</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <version>3.27.7</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.4.1</version>
        </plugin>
        <plugin>
          <artifactId>maven-resources-plugin</artifactId>
          <version>3.3.1</version>
        </plugin>
        <plugin>
          <artifactId>maven-jar-plugin</artifactId>
          <version>3.4.2</version>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.1.4</version>
        </plugin>
        <plugin>
          <artifactId>maven-shade-plugin</artifactId>
          <version>3.6.1</version>
        </plugin>
        <plugin>
          <artifactId>maven-compiler-plugin</artifactId>
          <version>3.14.1</version>
          <configuration>
            <compilerArgs>
              <!-- Otherwise each "a" + b makes classes when it first runs, which slows every start. -->
              <arg>-XDstringConcat=inline</arg>
            </compilerArgs>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-surefire-plugin</artifactId>
          <version>3.5.4</version>
          <configuration>
            <useModulePath>false</useModulePath>
            <!-- A test that hangs fails the build, and does not stall it. -->
            <forkedProcessTimeoutInSeconds>${minvfs.testSeconds}</forkedProcessTimeoutInSeconds>
            <failIfNoSpecifiedTests>false</failIfNoSpecifiedTests>
            <excludedGroups>${minvfs.leftOut}</excludedGroups>
            <argLine>-XX:+UseSerialGC -Djava.awt.headless=true</argLine>
            <properties>
              <!-- Two classes at a time in one process, so that they share the compiled code. -->
              <configurationParameters>
                junit.jupiter.execution.parallel.enabled = ${minvfs.parallelTests}
                junit.jupiter.execution.parallel.mode.classes.default = concurrent
                junit.jupiter.execution.parallel.config.strategy = fixed
                junit.jupiter.execution.parallel.config.fixed.parallelism = 2
              </configurationParameters>
            </properties>
          </configuration>
        </plugin>
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>2.46.1</version>
          <configuration>
            <java>
              <googleJavaFormat>
                <version>1.28.0</version>
              </googleJavaFormat>
            </java>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>

    <!-- Only "mvn install" makes these jars, so that "mvn verify" stays quick. They come in that
         phase too, so the installing is moved behind them. -->
    <plugins>
      <plugin>
        <artifactId>maven-source-plugin</artifactId>
        <version>3.3.1</version>
        <executions>
          <execution>
            <phase>install</phase>
            <goals>
              <goal>jar-no-fork</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-javadoc-plugin</artifactId>
        <version>3.11.2</version>
        <executions>
          <execution>
            <phase>install</phase>
            <goals>
              <goal>jar</goal>
            </goals>
            <configuration>
              <skip>${minvfs.internal}</skip>
              <quiet>true</quiet>
              <doclint>all,-missing</doclint>
              <detectOfflineLinks>false</detectOfflineLinks>
              <failOnWarnings>true</failOnWarnings>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-install-plugin</artifactId>
        <executions>
          <execution>
            <id>default-install</id>
            <phase>none</phase>
          </execution>
          <execution>
            <id>install-with-attachments</id>
            <goals>
              <goal>install</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Adds the slowest tests, and every case of those that otherwise take a sample. -->
    <profile>
      <id>exhaustive</id>
      <activation>
        <property>
          <name>minvfs.exhaustive</name>
        </property>
      </activation>
      <properties>
        <minvfs.leftOut/>
      </properties>
    </profile>

    <!-- On unless -Dquick is given: the formatter check, Error Prone, NullAway, warnings as errors. -->
    <profile>
      <id>checks</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <configuration>
              <showWarnings>true</showWarnings>
              <compilerArgs combine.children="append">
                <arg>-Xlint:all,-processing,-serial,-classfile,-exports,-requires-automatic</arg>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
              </compilerArgs>
              <annotationProcessorPaths combine.children="append">
                <path>
                  <groupId>com.google.errorprone</groupId>
                  <artifactId>error_prone_core</artifactId>
                  <version>2.42.0</version>
                </path>
                <path>
                  <groupId>com.uber.nullaway</groupId>
                  <artifactId>nullaway</artifactId>
                  <version>0.12.10</version>
                </path>
              </annotationProcessorPaths>
            </configuration>
            <executions>
              <execution>
                <id>default-compile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>${errorprone.plugin} -Xep:NullAway:ERROR -XepOpt:NullAway:AnnotatedPackages=io.minvfs</arg>
                  </compilerArgs>
                </configuration>
              </execution>
              <execution>
                <id>default-testCompile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>${errorprone.plugin} -Xep:NullAway:OFF -XepOpt:NullAway:AnnotatedPackages=io.minvfs</arg>
                  </compilerArgs>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <groupId>com.diffplug.spotless</groupId>
            <artifactId>spotless-maven-plugin</artifactId>
            <executions>
              <execution>
                <goals>
                  <goal>check</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
