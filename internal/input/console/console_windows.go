package console

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

var getConsoleProcessList = windows.NewLazySystemDLL("kernel32.dll").NewProc("GetConsoleProcessList")

// Prepare makes the console take escape sequences and UTF-8. The console
// outlives the program, so restore must be called before it exits.
func Prepare() (restore func()) {
	restoreStdout := enableEscapes(windows.Stdout)
	restoreStderr := enableEscapes(windows.Stderr)
	restoreCodePage := enableUTF8()
	return func() {
		restoreCodePage()
		restoreStderr()
		restoreStdout()
	}
}

// enableEscapes fails quietly on what is no console, and on one older than Windows 10.
func enableEscapes(output windows.Handle) (restore func()) {
	var mode uint32
	if err := windows.GetConsoleMode(output, &mode); err != nil {
		return func() {}
	}
	_ = windows.SetConsoleMode(output, mode|windows.ENABLE_PROCESSED_OUTPUT|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING)
	return func() { _ = windows.SetConsoleMode(output, mode) }
}

// enableUTF8 is for programs such as more and findstr, which show our output by
// the console's code page. Go itself writes UTF-16 to a console.
func enableUTF8() (restore func()) {
	const utf8 = 65001
	codePage, err := windows.GetConsoleOutputCP()
	if err != nil || codePage == utf8 {
		return func() {}
	}
	_ = windows.SetConsoleOutputCP(utf8)
	return func() { _ = windows.SetConsoleOutputCP(codePage) }
}

// ShowsColor reports whether a terminal on standard output takes escape sequences.
func ShowsColor() bool {
	var mode uint32
	err := windows.GetConsoleMode(windows.Stdout, &mode)
	return err == nil && mode&windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING != 0
}

// Owned reports whether the program's window closes when it exits, as after a
// double click or a file dropped on its icon: no shell shares the console, and
// nothing is redirected.
func Owned() bool {
	if !isConsole(os.Stdin) || !isConsole(os.Stdout) || getConsoleProcessList.Find() != nil {
		return false
	}
	var processes [2]uint32
	count, _, _ := getConsoleProcessList.Call(uintptr(unsafe.Pointer(&processes[0])), uintptr(len(processes)))
	return count == 1
}

func isConsole(file *os.File) bool {
	var mode uint32
	return windows.GetConsoleMode(windows.Handle(file.Fd()), &mode) == nil
}
