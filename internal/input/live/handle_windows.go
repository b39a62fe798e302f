package live

import (
	"errors"
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/tpktdump/tpktdump/internal/input/bpf"
	"github.com/tpktdump/tpktdump/reassembly"
)

const permissionAdvice = "run as Administrator"

// pcapHeader is struct pcap_pkthdr. On Windows a long has 32 bits.
type pcapHeader struct {
	seconds      uint32
	microseconds uint32
	captured     uint32
	wireLength   uint32
}

// pcapStats is struct pcap_stat.
type pcapStats struct {
	received uint32
	dropped  uint32
	_        [4]uint32
}

// pcapProgram is struct bpf_program.
type pcapProgram struct {
	length       uint32
	instructions unsafe.Pointer
}

// status takes the C int out of the results of a call.
func status(result, _ uintptr, _ error) int32 { return int32(result) }

// handle is an interface that Npcap has opened.
type handle struct {
	lib  *npcap
	pcap uintptr
	link reassembly.LinkType
	// Where pcap_next_ex puts its results.
	header *pcapHeader
	data   *byte
}

func openHandle(options Options) (*handle, error) {
	lib, err := loadNpcap()
	if err != nil {
		return nil, err
	}
	name, err := windows.BytePtrFromString(options.Interface)
	if err != nil {
		return nil, err
	}
	var problem errorBuffer
	pcap, _, _ := lib.create.Call(uintptr(unsafe.Pointer(name)), uintptr(unsafe.Pointer(&problem)))
	if pcap == 0 {
		return nil, problem.err()
	}
	h := &handle{lib: lib, pcap: pcap}
	h.set(lib.setSnapLen, options.SnapLength)
	h.set(lib.setBufferSize, options.BufferSize)
	h.set(lib.setTimeout, int(deliveryDelay.Milliseconds()))
	if options.Promiscuous {
		h.set(lib.setPromisc, 1)
	}
	if err := h.check(status(lib.activate.Call(pcap))); err != nil {
		h.close()
		return nil, err
	}
	h.link = reassembly.LinkType(status(lib.dataLink.Call(pcap)))
	return h, nil
}

// set calls one of the setters, which fail only on a handle that is already active.
func (h *handle) set(setter *windows.Proc, value int) { _, _, _ = setter.Call(h.pcap, uintptr(value)) }

// check returns Npcap's words for a status that is an error.
func (h *handle) check(code int32) error {
	if code >= 0 {
		return nil
	}
	address, _, _ := h.lib.getErr.Call(h.pcap)
	text := windows.BytePtrToString(*(**byte)(unsafe.Pointer(&address)))
	if text == "" {
		return fmt.Errorf("error %d from Npcap", code)
	}
	return errors.New(text)
}

func (h *handle) setFilter(program bpf.Program) error {
	// The instructions are laid out as struct bpf_insn is.
	code := pcapProgram{length: uint32(len(program)), instructions: unsafe.Pointer(&program[0])}
	return h.check(status(h.lib.setFilter.Call(h.pcap, uintptr(unsafe.Pointer(&code)))))
}

// read fills in a frame's time, octets and length, unless none comes within deliveryDelay.
func (h *handle) read(frame *reassembly.Frame) (bool, error) {
	const gotFrame = 1
	code := status(h.lib.nextEx.Call(h.pcap, uintptr(unsafe.Pointer(&h.header)), uintptr(unsafe.Pointer(&h.data))))
	if code != gotFrame {
		return false, h.check(code)
	}
	frame.Time = int64(h.header.seconds)*int64(time.Second) + int64(h.header.microseconds)*int64(time.Microsecond)
	frame.Data = unsafe.Slice(h.data, h.header.captured)
	frame.Length = int(h.header.wireLength)
	return true, nil
}

func (h *handle) drops() (uint64, bool) {
	var stats pcapStats
	code := status(h.lib.stats.Call(h.pcap, uintptr(unsafe.Pointer(&stats))))
	return uint64(stats.dropped), code == 0
}

func (h *handle) close() { _, _, _ = h.lib.close.Call(h.pcap) }
