@echo off
rem Starts Solvent's command line from the jars in ..\lib, or from those of a checkout's own build.
setlocal
set "OPT_OUT_TRACKING=true"
set "DJL_OFFLINE=true"
if not defined SOLVENT_CLASS_PATH set "SOLVENT_CLASS_PATH=%~dp0..\lib\*"
set "SOLVENT_JAVA=java"
if defined JAVA_HOME set "SOLVENT_JAVA=%JAVA_HOME%\bin\java"
"%SOLVENT_JAVA%" -XX:+UseSerialGC -XX:MaxRAMPercentage=60 --enable-native-access=ALL-UNNAMED %JAVA_OPTS% -cp "%SOLVENT_CLASS_PATH%" dev.solvent.cli.Main %*
if %errorlevel% neq 9009 exit /b %errorlevel%
echo solvent: Java 17 or later is needed, and was not found 1>&2
exit /b 2
