package live

import (
	"errors"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tpktdump/tpktdump/reassembly"
)

// drainTimeout bounds the wait for the kernel's last block after Stop.
const drainTimeout = time.Second

// Capture is a running capture, on a packet socket with a ring.
type Capture struct {
	options      Options
	ring         ring
	frames       uint64
	down         bool
	onlyEthernet bool      // the filter reads no other link
	checked      time.Time // when the interface was last looked at
	stopped      atomic.Pointer[time.Time]

	mutex   sync.Mutex // for Stop and Dropped, against each other and Close
	socket  int
	closed  bool
	queued  uint64 // the frames that the kernel has put in the ring
	dropped uint64
}

func open(options Options) (*Capture, error) {
	socket, err := openSocket()
	if err != nil {
		return nil, err
	}
	c := &Capture{options: options, socket: socket}
	if err := c.start(); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	c.watchInterface()
	return c, nil
}

func (c *Capture) start() (err error) {
	var found device
	if c.options.Interface != anyInterface {
		found = findDevice(c.socket, c.options.Interface)
		if found.index == 0 {
			return unix.ENODEV
		}
	}
	c.onlyEthernet = found.ethernet
	if err := attachFilter(c.socket, c.options, c.onlyEthernet); err != nil {
		return err
	}
	if c.ring, err = mapRing(c.socket, c.options.BufferSize); err != nil {
		return err
	}
	return bind(c.socket, found.index, c.options.Promiscuous)
}

// Next waits for a frame, whose Data is valid until the next call. After Stop
// it returns the frames captured until then, and then io.EOF.
func (c *Capture) Next(frame *reassembly.Frame) error {
	for c.ring.left == 0 {
		if c.ring.advance() {
			continue
		}
		if c.drained() {
			return io.EOF
		}
		c.options.Idle()
		if err := c.wait(); err != nil {
			return err
		}
	}
	c.ring.read(frame)
	// The kernel has cut the frame, but a tag or a cooked header was added since.
	frame.Data = frame.Data[:min(len(frame.Data), c.options.SnapLength)]
	c.frames++
	frame.Number = c.frames
	return nil
}

// drained reports whether the capture was stopped, and has given all frames until then.
func (c *Capture) drained() bool {
	stopped := c.stopped.Load()
	if stopped == nil {
		return false
	}
	queued, _ := c.counts()
	if c.frames >= queued {
		return true
	}
	return time.Since(*stopped) > drainTimeout && !c.ring.advance()
}

func (c *Capture) wait() error {
	poll := [1]unix.PollFd{{Fd: int32(c.socket), Events: unix.POLLIN}}
	_, err := unix.Poll(poll[:], int(idleInterval.Milliseconds()))
	if err != nil && !errors.Is(err, unix.EINTR) {
		return os.NewSyscallError("poll", err)
	}
	if poll[0].Revents&unix.POLLERR != 0 {
		// The interface went down. Until the error is read, poll does not wait.
		if _, err := unix.GetsockoptInt(c.socket, unix.SOL_SOCKET, unix.SO_ERROR); err != nil {
			return os.NewSyscallError("getsockopt", err)
		}
		c.setDown(true)
	}
	if time.Since(c.checked) >= idleInterval {
		c.watchInterface()
		c.counts() // before the kernel's 32 bits can wrap
	}
	return nil
}

// watchInterface follows the interface by name, as it loses its carrier or is unplugged and comes back.
func (c *Capture) watchInterface() {
	c.checked = time.Now()
	if c.options.Interface == anyInterface {
		return
	}
	found := findDevice(c.socket, c.options.Interface)
	suitsFilter := found.ethernet || !c.onlyEthernet
	usable := found.index != 0 && suitsFilter
	if usable && !isBound(c.socket, found.index) {
		usable = bind(c.socket, found.index, c.options.Promiscuous) == nil
	}
	c.setDown(!usable || !found.running)
}

func (c *Capture) setDown(down bool) {
	switch {
	case down && !c.down:
		c.options.Notice(c.options.Interface + " is down; waiting for it")
	case !down && c.down:
		c.options.Notice(c.options.Interface + " is up again")
	}
	c.down = down
}

// Stop makes Next come to an end.
func (c *Capture) Stop() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed || c.stopped.Load() != nil {
		return
	}
	// Should this fail, Next still ends, once it has caught up.
	_ = attach(c.socket, returning(0))
	now := time.Now()
	c.stopped.Store(&now)
}

// Dropped counts the frames that the kernel had no room for.
func (c *Capture) Dropped() uint64 {
	_, dropped := c.counts()
	return dropped
}

// counts adds up the kernel's counters, which start again each time that they are read.
func (c *Capture) counts() (queued, dropped uint64) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return c.queued, c.dropped
	}
	stats, err := unix.GetsockoptTpacketStatsV3(c.socket, unix.SOL_PACKET, unix.PACKET_STATISTICS)
	if err == nil {
		c.queued += uint64(stats.Packets - stats.Drops)
		c.dropped += uint64(stats.Drops)
	}
	return c.queued, c.dropped
}

// Close releases the interface. Next must not be running.
func (c *Capture) Close() (err error) {
	c.counts()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return nil
	}
	c.closed = true
	if c.ring.memory != nil {
		err = unix.Munmap(c.ring.memory)
	}
	return errors.Join(err, unix.Close(c.socket))
}
