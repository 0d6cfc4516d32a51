@echo off
rem Sets up this checkout and runs coach in it; see .\run --help.
where py >nul 2>nul
if errorlevel 1 (python "%~dp0scripts\run.py" %*) else (py -3 "%~dp0scripts\run.py" %*)
