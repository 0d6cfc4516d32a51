@echo off
rem Sets up this checkout and runs coach in it; see .\run --help.
rem The arguments stay out of any brackets, which one such as dance(1).mp4 would close.
setlocal
set "launcher=py -3"
where py >nul 2>nul || set "launcher=python"
%launcher% "%~dp0scripts\run.py" %*
