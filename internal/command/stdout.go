package command

import (
	"errors"
	"io"
	"runtime"
	"syscall"
)

var errOutputClosed = errors.New("the output was closed")

// standardOutput drops what is written once its reader has gone, as head does.
type standardOutput struct {
	writer io.Writer
	closed bool
	// onClosed, if set, is called at that moment.
	onClosed func()
}

func (o *standardOutput) Write(data []byte) (int, error) {
	if o.closed {
		return len(data), nil
	}
	n, err := o.writer.Write(data)
	if !IsClosedPipe(err) {
		return n, err
	}
	o.closed = true
	if o.onClosed != nil {
		o.onClosed()
	}
	return len(data), nil
}

// IsClosedPipe reports whether a write failed because its reader has gone.
func IsClosedPipe(err error) bool {
	const (
		windowsBrokenPipe = syscall.Errno(109)
		windowsNoData     = syscall.Errno(232)
	)
	hasWindowsCode := errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData)
	if hasWindowsCode && runtime.GOOS == "windows" {
		return true
	}
	return errors.Is(err, syscall.EPIPE)
}
