package live

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// dropCapabilities gives up all capabilities, or all but those that let root
// write any file. It does nothing in a build with cgo, where Go cannot reach every thread.
func dropCapabilities(keepFileAccess bool) {
	header := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
	var held, kept [2]unix.CapUserData
	if keepFileAccess && unix.Capget(&header, &held[0]) == nil {
		const fileAccess = 1<<unix.CAP_DAC_OVERRIDE | 1<<unix.CAP_FOWNER
		kept[0].Permitted = held[0].Permitted & fileAccess
		kept[0].Effective = kept[0].Permitted
	}
	// Without this, running any program would give root its capabilities back.
	_, _, _ = syscall.AllThreadsSyscall(unix.SYS_PRCTL, unix.PR_SET_NO_NEW_PRIVS, 1, 0)
	_, _, _ = syscall.AllThreadsSyscall(unix.SYS_CAPSET, uintptr(unsafe.Pointer(&header)), uintptr(unsafe.Pointer(&kept[0])), 0)
}
