@echo off
rem Double-click to install PAM, the first time, and open the dashboard. ASCII only: cmd reads it in the old code page.
setlocal
title PAM
pushd "%~dp0"
if not exist pyproject.toml goto still_zipped

rem Outside this folder, which OneDrive may be copying, and in a path short enough for Windows.
set "UV_PROJECT_ENVIRONMENT=%LOCALAPPDATA%\pam\environment"
set "PATH=%PATH%;%USERPROFILE%\.local\bin"

where uv >nul 2>nul
if not errorlevel 1 goto open
echo Instalando o uv, que baixa o Python e as bibliotecas do PAM...
echo Installing uv, which downloads Python and PAM's libraries...
powershell -NoProfile -ExecutionPolicy Bypass -Command "irm https://astral.sh/uv/install.ps1 | iex"
where uv >nul 2>nul
if errorlevel 1 goto failed

:open
echo Abrindo o PAM no navegador. A primeira vez leva alguns minutos. Deixe esta janela aberta.
echo Opening PAM in the browser. The first time takes a few minutes. Keep this window open.
call uv run pam app
if errorlevel 1 goto failed
exit /b 0

:still_zipped
echo Extraia o arquivo ZIP inteiro e abra este arquivo na pasta nova.
echo Extract the whole ZIP file, then open this file in the new folder.
pause
exit /b 1

:failed
echo.
echo O PAM parou. Confira a internet e tente de novo, ou mostre a mensagem acima ao suporte de TI.
echo PAM stopped. Check the connection and try again, or show the message above to your IT support.
pause
exit /b 1
