//go:build cgo

package live

import (
	"errors"

	"github.com/google/gopacket/pcap"

	"github.com/tpktdump/tpktdump/internal/input/bpf"
	"github.com/tpktdump/tpktdump/reassembly"
)

const permissionAdvice = "use sudo, or get read access to /dev/bpf*"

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

// handle is an interface that libpcap has opened.
type handle struct {
	pcap *pcap.Handle
	link reassembly.LinkType
}

func openHandle(options Options) (*handle, error) {
	inactive, err := pcap.NewInactiveHandle(options.Interface)
	if err != nil {
		return nil, err
	}
	defer inactive.CleanUp()
	err = errors.Join(
		inactive.SetSnapLen(options.SnapLength),
		inactive.SetPromisc(options.Promiscuous),
		inactive.SetBufferSize(options.BufferSize),
		inactive.SetTimeout(deliveryDelay),
	)
	if err != nil {
		return nil, err
	}
	active, err := inactive.Activate()
	if err != nil {
		return nil, err
	}
	return &handle{pcap: active, link: reassembly.LinkType(active.LinkType())}, nil
}

func (h *handle) setFilter(program bpf.Program) error {
	instructions := make([]pcap.BPFInstruction, len(program))
	for i, in := range program {
		instructions[i] = pcap.BPFInstruction{Code: in.Op, Jt: in.Jt, Jf: in.Jf, K: in.K}
	}
	return h.pcap.SetBPFInstructionFilter(instructions)
}

// read fills in a frame's time, octets and length, unless none comes within deliveryDelay.
func (h *handle) read(frame *reassembly.Frame) (bool, error) {
	data, info, err := h.pcap.ZeroCopyReadPacketData()
	if errors.Is(err, pcap.NextErrorTimeoutExpired) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	frame.Time = info.Timestamp.UnixNano()
	frame.Data = data
	frame.Length = info.Length
	return true, nil
}

func (h *handle) drops() (uint64, bool) {
	stats, err := h.pcap.Stats()
	if err != nil {
		return 0, false
	}
	return uint64(stats.PacketsDropped), true
}

func (h *handle) close() { h.pcap.Close() }
