// Package live captures frames from network interfaces.
package live

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/internal/input/bpf"
)

// The sizes of the kernel's buffer, in octets.
const (
	DefaultBufferSize = 64 << 20
	maxBufferSize     = 2047 << 20 // libpcap takes a signed 32-bit size
)

// maxSnapLength is libpcap's, and stands for whole frames.
const maxSnapLength = 256 << 10

const (
	// deliveryDelay is how long the kernel may keep frames to hand them over together.
	deliveryDelay = 20 * time.Millisecond
	idleInterval  = 100 * time.Millisecond
)

// Options say what to capture.
type Options struct {
	Interface   string      // a name, or a number from Interfaces
	Filter      *bpf.Filter // nil keeps every frame
	Promiscuous bool
	BufferSize  int // octets; zero means DefaultBufferSize
	SnapLength  int // octets to keep of each frame; zero means all
	// Idle, if set, is called by Next each time that it is about to wait, and
	// about every 100 ms while it waits.
	Idle func()
	// Notice, if set, is called by Open and Next with news for the user, such
	// as that the interface is down.
	Notice func(string)
}

// Interface is something to capture on.
type Interface struct {
	Number      int // its place in the list, from 1
	Name        string
	Description string   // what it is, and its state
	Addresses   []string // its IP addresses
}

// String is the interface's line in a list.
func (i Interface) String() string {
	line := strconv.Itoa(i.Number) + "." + i.Name
	if i.Description != "" {
		line += " [" + i.Description + "]"
	}
	return strings.Join(append([]string{line}, i.Addresses...), " ")
}

// Interfaces lists what there is to capture on.
func Interfaces() ([]Interface, error) {
	all, err := listInterfaces()
	if err != nil {
		return nil, fmt.Errorf("cannot list the interfaces: %w", err)
	}
	for i := range all {
		all[i].Number = i + 1
	}
	return all, nil
}

// Open starts a capture. Its methods are for one goroutine, except Stop and Dropped.
func Open(options Options) (*Capture, error) {
	if options.BufferSize < 0 || options.BufferSize > maxBufferSize {
		return nil, fmt.Errorf("the capture buffer can be at most %d MiB", maxBufferSize>>20)
	}
	if options.BufferSize == 0 {
		options.BufferSize = DefaultBufferSize
	}
	if options.SnapLength <= 0 || options.SnapLength > maxSnapLength {
		options.SnapLength = maxSnapLength
	}
	if options.Idle == nil {
		options.Idle = func() {}
	}
	if options.Notice == nil {
		options.Notice = func(string) {}
	}
	all, err := Interfaces()
	if err != nil {
		return nil, err
	}
	if options.Interface, err = choose(all, options.Interface); err != nil {
		return nil, err
	}
	capture, err := open(options)
	if err != nil {
		return nil, fmt.Errorf("cannot capture on %s: %w", options.Interface, err)
	}
	return capture, nil
}

// Name returns the name of the interface, also if it was chosen by its number.
func (c *Capture) Name() string { return c.options.Interface }

// choose finds an interface by name or, failing that, by number.
func choose(all []Interface, wanted string) (string, error) {
	var list strings.Builder
	for _, candidate := range all {
		if candidate.Name == wanted {
			return wanted, nil
		}
		list.WriteString("\n  " + candidate.String())
	}
	number, err := strconv.Atoi(wanted)
	if err == nil && 1 <= number && number <= len(all) {
		return all[number-1].Name, nil
	}
	return "", fmt.Errorf("there is no interface %q; these exist:%s", wanted, &list)
}
