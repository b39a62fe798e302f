//go:build !windows

package console

// Prepare has nothing to do: terminals take escape sequences and UTF-8.
func Prepare() (restore func()) { return func() {} }

// ShowsColor reports whether a terminal on standard output takes escape sequences.
func ShowsColor() bool { return true }

// Owned reports whether the program's window closes when it exits.
func Owned() bool { return false }
