package pack

import (
	"slices"
	"unsafe"
)

// keptPointer is one of a list.
type keptPointer struct {
	pointer any
	next    *keptPointer
}

// Keep leaves what is behind a pointer as it is, and gives the same pointer back. That suits
// what few connections have. It must not point to anything that is packed. Keep reports whether it is set.
func Keep[T any](c *Codec, pointer **T) bool {
	if !c.Has(*pointer != nil) {
		return false
	}
	KeepInterface(c, pointer, int(unsafe.Sizeof(**pointer)))
	return true
}

// KeepInterface is Keep for a value that is not nil, and has about that many octets behind it.
func KeepInterface[T any](c *Codec, value *T, size int) {
	if c.unpacking {
		*value = c.firstKept.pointer.(T)
		c.firstKept = c.firstKept.next
		return
	}
	kept := &keptPointer{pointer: *value}
	if c.firstKept == nil {
		c.firstKept = kept
	} else {
		c.lastKept.next = kept
	}
	c.lastKept = kept
	c.Count(int(unsafe.Sizeof(*kept)) + size)
}

// Count adds to Size what is held elsewhere for the sake of what is packed.
func (c *Codec) Count(octets int) { c.keptSize += octets }

// CountSlice is Count for the elements of a slice.
func CountSlice[T any](c *Codec, slice []T) { c.Count(cap(slice) * int(unsafe.Sizeof(slice[0]))) }

// Common packs a pointer to one of the few things that last for good, such as a protocol or a rule.
func Common[T any](c *Codec, pointer **T) {
	if c.unpacking {
		*pointer = c.common[c.Length(0)].(*T)
		return
	}
	index := slices.Index(c.common, any(*pointer))
	if index < 0 {
		index = len(c.common)
		c.common = append(c.common, *pointer)
	}
	c.Length(index)
}
