package command

import (
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// widenPipe lets a pipe hold more than its usual 64 KiB, so that writer and reader wait for each other less often.
func widenPipe(w io.Writer) {
	const size = 1 << 20 // the most that needs no privilege
	if file, ok := w.(*os.File); ok {
		_, _ = unix.FcntlInt(file.Fd(), unix.F_SETPIPE_SZ, size) // fails on what is no pipe
	}
}
