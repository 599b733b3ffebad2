@echo off
rem Double-click to install PAM, the first time, and open the dashboard. ASCII only: cmd reads it in the old code page.
setlocal
title PAM
pushd "%~dp0"
if not exist tools\open_pam.py goto still_zipped

rem All that is installed goes in one folder: out of OneDrive's reach, short enough for Windows, and easy to remove.
set "PAM_FOLDER=%LOCALAPPDATA%\pam"
set "UV_UNMANAGED_INSTALL=%PAM_FOLDER%\uv"
set "UV_CACHE_DIR=%PAM_FOLDER%\uv-cache"
set "UV_PYTHON_INSTALL_DIR=%PAM_FOLDER%\python"
set "UV_PROJECT_ENVIRONMENT=%PAM_FOLDER%\environment"
if not defined NUMBA_CACHE_DIR set "NUMBA_CACHE_DIR=%PAM_FOLDER%\numba"
set "PATH=%UV_UNMANAGED_INSTALL%;%PATH%;%USERPROFILE%\.local\bin"

uv --version >nul 2>nul
if not errorlevel 1 goto open
echo Instalando o uv, que baixa o Python e as bibliotecas do PAM...
echo Installing uv, which downloads Python and PAM's libraries...
call powershell -NoProfile -ExecutionPolicy Bypass -Command "irm https://astral.sh/uv/install.ps1 | iex"
uv --version
if errorlevel 1 goto no_uv

:open
echo Abrindo o PAM no navegador. A primeira vez leva alguns minutos. Deixe esta janela aberta.
echo Opening PAM in the browser. The first time takes a few minutes. Keep this window open.
rem From another folder, or uv would take a .venv here, which OneDrive may have brought from another computer.
set /p UV_PYTHON=<.python-version
uv run --no-project --directory "%SystemRoot%" python --version
if errorlevel 1 goto no_python
uv run --no-project --directory "%SystemRoot%" python "%CD%\tools\open_pam.py" "%PAM_FOLDER%"
set "STATUS=%errorlevel%"
echo.
if "%STATUS%"=="0" exit /b 0
if "%STATUS%"=="10" goto open_already
if "%STATUS%"=="11" goto no_libraries
echo O PAM parou. Abra-o de novo. Se isso se repetir, mostre a mensagem acima ao suporte de TI.
echo PAM stopped. Open it again. If this happens again, show the message above to your IT support.
goto failed

:open_already
echo O PAM continua aberto em outra janela. Use-o no navegador, ou feche aquela janela para abri-lo de novo.
echo PAM is open already, in another window. Use it in the browser, or close that window to open it anew.
pause
exit /b 0

:still_zipped
echo Extraia o arquivo ZIP inteiro e abra este arquivo na pasta nova.
echo Extract the whole ZIP file, then open this file in the new folder.
goto failed

:no_uv
echo Falha ao instalar o uv.
echo uv could not be installed.
goto not_installed

:no_python
echo Falha ao instalar o Python.
echo Python could not be installed.
goto not_installed

:no_libraries
echo Falha ao instalar as bibliotecas do PAM.
echo PAM's libraries could not be installed.

:not_installed
echo Confira a internet, veja se o disco tem 1 GB livre e tente de novo, ou mostre a mensagem acima ao suporte de TI.
echo Check the internet and that the disk has 1 GB free, and try again, or show the message above to your IT support.

:failed
pause
exit /b 1
