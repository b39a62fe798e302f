//go:build (windows && (amd64 || 386)) || (darwin && cgo)

package live

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/gopacket/pcap"

	"github.com/tpktdump/tpktdump/reassembly"
)

const snapshotLength = 262144

// Capture is a running capture, through libpcap or Npcap.
type Capture struct {
	options Options
	handle  *pcap.Handle // nil while the interface is down
	link    reassembly.LinkType
	frames  uint64
	counted time.Time
	// earlierDrops is the count of the handles before this one.
	earlierDrops uint64
	dropped      atomic.Uint64
	stoppedAt    atomic.Int64
}

func listInterfaces() ([]Interface, error) {
	devices, err := pcap.FindAllDevs()
	if err != nil {
		return nil, withAdvice(err)
	}
	all := make([]Interface, len(devices))
	for i, device := range devices {
		all[i] = Interface{Name: device.Name, Description: device.Description}
		for _, address := range device.Addresses {
			all[i].Addresses = append(all[i].Addresses, address.IP.String())
		}
	}
	return all, nil
}

func withAdvice(err error) error {
	switch text := strings.ToLower(err.Error()); {
	case strings.Contains(text, "wpcap"):
		return fmt.Errorf("%w; install Npcap", err)
	case !strings.Contains(text, "permission") && !strings.Contains(text, "denied"):
		return err
	case runtime.GOOS == "windows":
		return fmt.Errorf("%w; run as Administrator", err)
	default:
		return fmt.Errorf("%w; use sudo, or get read access to /dev/bpf*", err)
	}
}

func open(options Options) (*Capture, error) {
	c := &Capture{options: options}
	if err := c.activate(); err != nil {
		return nil, withAdvice(err)
	}
	return c, nil
}

func (c *Capture) activate() error {
	inactive, err := pcap.NewInactiveHandle(c.options.Interface)
	if err != nil {
		return err
	}
	defer inactive.CleanUp()
	if err := errors.Join(inactive.SetSnapLen(snapshotLength), inactive.SetPromisc(c.options.Promiscuous),
		inactive.SetBufferSize(c.options.BufferSize), inactive.SetTimeout(deliveryDelay)); err != nil {
		return err
	}
	handle, err := inactive.Activate()
	if err != nil {
		return err
	}
	c.link = reassembly.LinkType(handle.LinkType())
	if err := c.setFilter(handle); err != nil {
		handle.Close()
		return err
	}
	c.handle = handle
	return nil
}

func (c *Capture) setFilter(handle *pcap.Handle) error {
	if c.options.Filter == nil {
		return nil
	}
	program, err := c.options.Filter.ForDevice(c.link)
	if err != nil {
		return err
	}
	instructions := make([]pcap.BPFInstruction, len(program))
	for i, in := range program {
		instructions[i] = pcap.BPFInstruction{Code: in.Op, Jt: in.Jt, Jf: in.Jf, K: in.K}
	}
	return handle.SetBPFInstructionFilter(instructions)
}

// Next waits for a frame, whose Data is valid until the next call. After Stop
// it returns the frames captured until then, and then io.EOF.
func (c *Capture) Next(frame *reassembly.Frame) error {
	for {
		stoppedAt := c.stoppedAt.Load()
		got := c.handle != nil && c.read(frame)
		switch {
		case stoppedAt != 0 && (!got || frame.Time > stoppedAt):
			c.countDrops()
			return io.EOF
		case got:
			return nil
		}
		c.options.Idle()
		if c.handle == nil {
			time.Sleep(idleInterval)
			if c.activate() == nil {
				c.options.Notice(c.options.Interface + " is up again")
			}
		}
	}
}

func (c *Capture) read(frame *reassembly.Frame) bool {
	if time.Since(c.counted) > idleInterval {
		c.countDrops()
	}
	data, info, err := c.handle.ZeroCopyReadPacketData()
	if err != nil {
		if !errors.Is(err, pcap.NextErrorTimeoutExpired) {
			c.options.Notice(fmt.Sprintf("%s is down (%v); waiting for it", c.options.Interface, err))
			c.release()
		}
		return false
	}
	c.frames++
	*frame = reassembly.Frame{Number: c.frames, Time: info.Timestamp.UnixNano(), Link: c.link, Data: data, Length: info.Length}
	return true
}

func (c *Capture) countDrops() {
	c.counted = time.Now()
	if c.handle == nil {
		return
	}
	if stats, err := c.handle.Stats(); err == nil {
		c.dropped.Store(c.earlierDrops + uint64(stats.PacketsDropped))
	}
}

func (c *Capture) release() {
	if c.handle != nil {
		c.countDrops()
		c.handle.Close()
		c.handle, c.earlierDrops = nil, c.dropped.Load()
	}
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
