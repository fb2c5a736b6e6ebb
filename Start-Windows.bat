@echo off
setlocal
chcp 65001 >nul
title contestlib
if not exist "%~dp0run.py" goto packed
pushd "%~dp0"
rem 3.15 comes after the others, as it cannot read 7z archives.
set "PYTHON="
for %%P in ("py -3.14" "py -3.13" "py -3.12" "py -3.11" "py -3" "python" "python3") do call :try %%P
if defined PYTHON goto run
type install\no-python.txt
goto failed

:run
call %PYTHON% "%~dp0run.py" start %*
if errorlevel 1 goto failed
exit /b 0

:try
if defined PYTHON exit /b
call %~1 install\suitable.py >nul 2>nul
if "%errorlevel%"=="0" set "PYTHON=%~1"
exit /b

:packed
echo Сначала распакуйте весь архив. / Unpack the whole archive first.

:failed
pause
exit /b 1
