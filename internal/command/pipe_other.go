//go:build !linux

package command

import "io"

// widenPipe does nothing: only Linux lets a writer set a pipe's size.
func widenPipe(io.Writer) {}
