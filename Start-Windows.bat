@echo off
setlocal
chcp 65001 >nul
title contestlib
if not exist "%~dp0run.py" goto packed
pushd "%~dp0"
rem 3.15 comes after the others, as it cannot read 7z archives.
for %%P in ("py -3.14" "py -3.13" "py -3.12" "py -3.11" "py -3" "python" "python3") do (
    set "PYTHON=%%~P"
    call %%~P install\suitable.py >nul 2>nul && goto run
)
type install\no-python.txt
goto failed

:run
call %PYTHON% "%~dp0run.py" start %*
if errorlevel 1 goto failed
exit /b 0

:packed
echo Сначала распакуйте весь архив. / Unpack the whole archive first.

:failed
pause
exit /b 1
