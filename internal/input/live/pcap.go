//go:build windows || (darwin && cgo)

package live

import (
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tpktdump/tpktdump/reassembly"
)

// Capture is a running capture, through libpcap or Npcap.
type Capture struct {
	options Options
	handle  *handle // nil while the interface is down
	frames  uint64

	dropsCountedAt time.Time
	earlierDrops   uint64 // of the handles before this one
	dropped        atomic.Uint64
	stoppedAt      atomic.Int64
}

func open(options Options) (*Capture, error) {
	c := &Capture{options: options}
	if err := c.activate(); err != nil {
		return nil, withAdvice(err)
	}
	return c, nil
}

func withAdvice(err error) error {
	text := strings.ToLower(err.Error())
	if strings.Contains(text, "permission") || strings.Contains(text, "denied") {
		return fmt.Errorf("%w; %s", err, permissionAdvice)
	}
	return err
}

func (c *Capture) activate() error {
	handle, err := openHandle(c.options)
	if err != nil {
		return err
	}
	if err := c.setFilter(handle); err != nil {
		handle.close()
		return err
	}
	c.handle = handle
	return nil
}

func (c *Capture) setFilter(handle *handle) error {
	if c.options.Filter == nil {
		return nil
	}
	program, err := c.options.Filter.ForDevice(handle.link)
	if err != nil {
		return err
	}
	return handle.setFilter(program.Keeping(c.options.SnapLength))
}

// Next waits for a frame, whose Data is valid until the next call. After Stop
// it returns the frames captured until then, and then io.EOF.
func (c *Capture) Next(frame *reassembly.Frame) error {
	for {
		stoppedAt := c.stoppedAt.Load()
		gotFrame := c.handle != nil && c.read(frame)
		hasCaughtUp := !gotFrame || frame.Time > stoppedAt
		if stoppedAt != 0 && hasCaughtUp {
			c.countDrops()
			return io.EOF
		}
		if gotFrame {
			return nil
		}
		c.options.Idle()
		if c.handle == nil {
			c.waitForInterface()
		}
	}
}

func (c *Capture) waitForInterface() {
	time.Sleep(idleInterval)
	if err := c.activate(); err == nil {
		c.options.Notice(c.options.Interface + " is up again")
	}
}

func (c *Capture) read(frame *reassembly.Frame) bool {
	if time.Since(c.dropsCountedAt) > idleInterval {
		c.countDrops()
	}
	gotFrame, err := c.handle.read(frame)
	if err != nil {
		c.options.Notice(fmt.Sprintf("%s is down (%v); waiting for it", c.options.Interface, err))
		c.release()
	}
	if !gotFrame {
		return false
	}
	c.frames++
	frame.Number = c.frames
	frame.Link = c.handle.link
	frame.Tap = 0
	frame.Data = frame.Data[:min(len(frame.Data), c.options.SnapLength)]
	return true
}

func (c *Capture) countDrops() {
	c.dropsCountedAt = time.Now()
	if c.handle == nil {
		return
	}
	if drops, ok := c.handle.drops(); ok {
		c.dropped.Store(c.earlierDrops + drops)
	}
}

func (c *Capture) release() {
	if c.handle == nil {
		return
	}
	c.countDrops()
	c.earlierDrops = c.dropped.Load()
	c.handle.close()
	c.handle = nil
}

// Stop makes Next come to an end.
func (c *Capture) Stop() { c.stoppedAt.CompareAndSwap(0, time.Now().UnixNano()) }

// Dropped counts the frames that the kernel had no room for.
func (c *Capture) Dropped() uint64 { return c.dropped.Load() }

// Close releases the interface. Next must not be running.
func (c *Capture) Close() error {
	c.release()
	return nil
}
