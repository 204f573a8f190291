@echo off
rem Runs the Python script of the same name, for cmd.exe, which reads no #! line.
setlocal
set interpreter=python
py -3 --version >nul 2>nul
if not errorlevel 1 set interpreter=py -3
%interpreter% "%~dp0%~n0" %*
