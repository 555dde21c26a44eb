@echo off
rem Runs Solvent's command line on Windows, after building it the first time.
rem Delete cli\target\windows after changing a source, to have it built again.
setlocal
set "BUILT=%~dp0cli\target\windows"
if exist "%BUILT%\stamp" goto run
echo Building Solvent. The first time, Maven also downloads PyTorch. 1>&2
call mvn -B -q -f "%~dp0pom.xml" -Dquick -Dmaven.test.skip -Dbuild.folder=target/windows -pl cli -am package dependency:copy-dependencies -DincludeScope=runtime 1>&2
if errorlevel 1 exit /b 2
type nul >"%BUILT%\stamp"
:run
set "SOLVENT_CLASS_PATH=%BUILT%\solvent-cli.jar;%BUILT%\dependency\*"
"%~dp0cli\src\main\bin\solvent.cmd" %*
