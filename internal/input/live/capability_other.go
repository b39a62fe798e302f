//go:build unix && !linux

package live

// dropCapabilities has nothing to do: only Linux has them.
func dropCapabilities(bool) {}
