; A per-user installer. build.py defines VERSION, APPLICATION_ID, STAGED, OUTPUT and KILOBYTES.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma

!include MUI2.nsh
!include LogicLib.nsh
!include WinMessages.nsh
!include WinVer.nsh
!include Win\COM.nsh
!include Win\Propkey.nsh

; The only folder that is ever deleted with its contents. Whatever the user keeps beside it is safe.
!define RUNTIME "$INSTDIR\polewright-runtime"
!define WINDOW '"${RUNTIME}\pythonw.exe" "${RUNTIME}\app\main.py"'
!define SHORTCUT "$SMPROGRAMS\Polewright.lnk"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Polewright"
!define PROJECT_KEY "Software\Classes\Polewright.Project"

Name "Polewright"
OutFile "${OUTPUT}"
BrandingText "Polewright ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\Polewright"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Polewright"
VIAddVersionKey FileDescription "Polewright installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!define MUI_ICON "${STAGED}/runtime/polewright.ico"
!define MUI_UNICON "${STAGED}/runtime/polewright.ico"
!define MUI_WELCOMEPAGE_TEXT "This installs Polewright ${VERSION} for you alone, and needs no administrator.$\r$\n$\r$\nIt replaces any version that you have. Your projects and settings are kept."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION Start
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes Polewright. Your projects and settings are kept."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody write to a program that is running.
!macro WaitUntilClosed PROGRAM
  ${DoWhile} ${FileExists} "${RUNTIME}\${PROGRAM}"
    ClearErrors
    FileOpen $0 "${RUNTIME}\${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Polewright is running. Save your work and close it, then choose Retry." /SD IDCANCEL IDCANCEL`
      Abort "Polewright is running, so nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

!macro AnnounceChanges
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
  System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)'
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    MessageBox MB_OK|MB_ICONSTOP "Polewright needs Windows 10 or later." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Function Start
  SetOutPath "$DOCUMENTS"
  Exec '${WINDOW}'
FunctionEnd

; Without the process's own ID on the shortcut, pinning the window to the taskbar pins a bare pythonw.exe.
Function IdentifyShortcut
  StrCpy $R0 0  ; The link, then its file and its properties.
  StrCpy $R1 0
  StrCpy $R2 0
  !insertmacro ComHlpr_CreateInProcInstance ${CLSID_ShellLink} ${IID_IShellLink} R0 ""
  ${If} $R0 P<> 0
    ${IUnknown::QueryInterface} $R0 '("${IID_IPersistFile}",.R1)'
    ${IUnknown::QueryInterface} $R0 '("${IID_IPropertyStore}",.R2)'
  ${EndIf}
  ${If} $R1 P<> 0
  ${AndIf} $R2 P<> 0
    ${IPersistFile::Load} $R1 '("${SHORTCUT}",${STGM_READWRITE}).r0'
    ${If} $0 = 0
      System::Call '*(&w128 "${APPLICATION_ID}")p.r1'
      System::Call '*${SYSSTRUCT_PROPERTYKEY}(${PKEY_AppUserModel_ID})p.r2'
      System::Call '*${SYSSTRUCT_PROPVARIANT}(${VT_LPWSTR},,p r1)p.r3'
      ${IPropertyStore::SetValue} $R2 '($2,$3)'
      ${IPropertyStore::Commit} $R2 ""
      ${IPersistFile::Save} $R1 '("${SHORTCUT}",1)'
      System::Free $1
      System::Free $2
      System::Free $3
    ${EndIf}
  ${EndIf}
  !insertmacro ComHlpr_SafeRelease $R2
  !insertmacro ComHlpr_SafeRelease $R1
  !insertmacro ComHlpr_SafeRelease $R0
FunctionEnd

Section
  !insertmacro WaitUntilClosed pythonw.exe
  !insertmacro WaitUntilClosed python.exe
  ; A module left over from another version could be imported in place of the new one.
  RMDir /r "${RUNTIME}"
  SetOutPath "${RUNTIME}"
  File /r "${STAGED}/runtime/*"
  SetOutPath "$INSTDIR"
  File "${STAGED}/third-party-licences.txt"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  DetailPrint "Preparing for a quick first start"
  nsExec::Exec '"${RUNTIME}\python.exe" -m compileall -qq "${RUNTIME}\app" "${RUNTIME}\lib"'
  Pop $0
  nsExec::Exec '"${RUNTIME}\python.exe" "${RUNTIME}\user_path.py" add "${RUNTIME}\command"'
  Pop $0
  ${If} $0 != 0
    MessageBox MB_OK|MB_ICONEXCLAMATION "The polewright command could not be added to your PATH. The window does not need it." /SD IDOK
  ${EndIf}

  CreateShortcut /NoWorkingDir "${SHORTCUT}" "${RUNTIME}\pythonw.exe" '"${RUNTIME}\app\main.py"' "${RUNTIME}\polewright.ico" 0 SW_SHOWNORMAL "" "Strength, service life, loads and risk of overhead line poles"
  Call IdentifyShortcut
  WriteRegStr HKCU "Software\Classes\.polewright" "" "Polewright.Project"
  WriteRegStr HKCU "${PROJECT_KEY}" "" "Polewright project"
  WriteRegStr HKCU "${PROJECT_KEY}" AppUserModelID "${APPLICATION_ID}"
  WriteRegStr HKCU "${PROJECT_KEY}\Application" ApplicationName "Polewright"
  WriteRegStr HKCU "${PROJECT_KEY}\DefaultIcon" "" "${RUNTIME}\polewright.ico"
  WriteRegStr HKCU "${PROJECT_KEY}\shell\open\command" "" '${WINDOW} "%1"'

  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "Polewright"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${RUNTIME}\polewright.ico"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
  !insertmacro AnnounceChanges
SectionEnd

Section Uninstall
  !insertmacro WaitUntilClosed pythonw.exe
  !insertmacro WaitUntilClosed python.exe
  nsExec::Exec '"${RUNTIME}\python.exe" "${RUNTIME}\user_path.py" remove "${RUNTIME}\command"'
  Pop $0
  RMDir /r "${RUNTIME}"
  Delete "$INSTDIR\third-party-licences.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "${SHORTCUT}"
  ReadRegStr $0 HKCU "Software\Classes\.polewright" ""
  ${If} $0 == "Polewright.Project"
    DeleteRegKey HKCU "Software\Classes\.polewright"
  ${EndIf}
  DeleteRegKey HKCU "${PROJECT_KEY}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro AnnounceChanges
SectionEnd
