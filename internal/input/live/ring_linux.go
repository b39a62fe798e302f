package live

import (
	"encoding/binary"
	"fmt"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// blockSize bounds a frame, so it is above what segmentation offload makes
	// by default. The kernel hands a block over after deliveryDelay however
	// empty it is, so many small blocks outlast a longer stall than few large ones.
	blockSize = 256 << 10
	minBlocks = 4

	tagSize      = 4
	macsSize     = 12
	tagControlAt = 2

	// The layout of a Linux cooked v2 header, which starts with the protocol.
	cookedInterfaceAt   = 4
	cookedHardwareAt    = 8
	cookedPacketTypeAt  = 10
	cookedAddressSizeAt = 11
	cookedAddressAt     = 12
	cookedSize          = 20

	// headroom is kept free before each frame, for a cooked header or a VLAN tag.
	headroom = max(cookedSize, tagSize)

	linkEthernet reassembly.LinkType = 1
	linkCooked2  reassembly.LinkType = 276
)

// ring is the memory that a TPACKET_V3 socket shares with the kernel: blocks
// of frames, each of which belongs to one side at a time.
type ring struct {
	memory []byte
	block  int    // the start of the block in turn
	held   bool   // that block is being read
	left   uint32 // its frames that are not yet read
	at     int    // the start of the next of them
}

func mapRing(socket, size int) (ring, error) {
	blocks := max(size/blockSize, minBlocks)
	request := unix.TpacketReq3{
		Block_size:     blockSize,
		Block_nr:       uint32(blocks),
		Frame_size:     blockSize,
		Frame_nr:       uint32(blocks),
		Retire_blk_tov: uint32(deliveryDelay.Milliseconds()),
	}
	if err := unix.SetsockoptInt(socket, unix.SOL_PACKET, unix.PACKET_VERSION, unix.TPACKET_V3); err != nil {
		return ring{}, fmt.Errorf("the kernel has no TPACKET_V3: %w", err)
	}
	if err := unix.SetsockoptInt(socket, unix.SOL_PACKET, unix.PACKET_RESERVE, headroom); err != nil {
		return ring{}, fmt.Errorf("reserving room for VLAN tags: %w", err)
	}
	if err := unix.SetsockoptTpacketReq3(socket, unix.SOL_PACKET, unix.PACKET_RX_RING, &request); err != nil {
		return ring{}, fmt.Errorf("making a buffer of %d MiB: %w", blocks*blockSize>>20, err)
	}
	memory, err := unix.Mmap(socket, 0, blocks*blockSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return ring{}, fmt.Errorf("mapping the buffer: %w", err)
	}
	return ring{memory: memory}, nil
}

func (r *ring) header() *unix.TpacketHdrV1 {
	const headerAt = int(unsafe.Offsetof(unix.TpacketBlockDesc{}.Hdr))
	return (*unix.TpacketHdrV1)(unsafe.Pointer(&r.memory[r.block+headerAt]))
}

// advance gives back the block that has been read, and takes the next if the kernel is done with it.
func (r *ring) advance() bool {
	if r.held {
		atomic.StoreUint32(&r.header().Block_status, unix.TP_STATUS_KERNEL)
		r.block = (r.block + blockSize) % len(r.memory)
	}
	header := r.header()
	r.held = atomic.LoadUint32(&header.Block_status)&unix.TP_STATUS_USER != 0
	if r.held {
		r.left = header.Num_pkts
		r.at = r.block + int(header.Offset_to_first_pkt)
	}
	return r.held
}

// read takes the next frame of the block that is held.
func (r *ring) read(frame *reassembly.Frame) {
	header := (*unix.Tpacket3Hdr)(unsafe.Pointer(&r.memory[r.at]))
	from := (*unix.RawSockaddrLinklayer)(unsafe.Pointer(&r.memory[r.at+unix.SizeofTpacket3Hdr]))
	start := r.at + int(header.Mac)
	end := start + int(header.Snaplen)
	if isEthernet(from.Hatype) {
		frame.Link = linkEthernet
		start = r.restoreTag(header, start)
	} else {
		frame.Link = linkCooked2
		start = r.addCookedHeader(from, min(r.at+int(header.Net), end))
	}
	frame.Tap = 0
	frame.Time = int64(header.Sec)*1e9 + int64(header.Nsec)
	frame.Data = r.memory[start:end:end]
	frame.Length = len(frame.Data) + int(header.Len-header.Snaplen)
	r.at += int(header.Next_offset)
	r.left--
}

// restoreTag puts back the VLAN tag that the kernel took out, and returns the new start of the frame.
func (r *ring) restoreTag(header *unix.Tpacket3Hdr, start int) int {
	if header.Status&unix.TP_STATUS_VLAN_VALID == 0 || header.Snaplen < macsSize {
		return start
	}
	kind := uint16(unix.ETH_P_8021Q)
	if header.Status&unix.TP_STATUS_VLAN_TPID_VALID != 0 {
		kind = header.Hv1.Vlan_tpid
	}
	frame := r.memory[start-tagSize:]
	copy(frame, frame[tagSize:tagSize+macsSize])
	binary.BigEndian.PutUint16(frame[macsSize:], kind)
	binary.BigEndian.PutUint16(frame[macsSize+tagControlAt:], uint16(header.Hv1.Vlan_tci))
	return start - tagSize
}

// addCookedHeader writes a Linux cooked v2 header before the network header, over
// whatever header the device has of its own, and returns the new start of the frame.
func (r *ring) addCookedHeader(from *unix.RawSockaddrLinklayer, network int) int {
	cooked := r.memory[network-cookedSize : network]
	clear(cooked)
	binary.BigEndian.PutUint16(cooked, networkOrder(from.Protocol))
	binary.BigEndian.PutUint32(cooked[cookedInterfaceAt:], uint32(from.Ifindex))
	binary.BigEndian.PutUint16(cooked[cookedHardwareAt:], from.Hatype)
	cooked[cookedPacketTypeAt] = from.Pkttype
	cooked[cookedAddressSizeAt] = from.Halen
	copy(cooked[cookedAddressAt:], from.Addr[:min(int(from.Halen), len(from.Addr))])
	return network - cookedSize
}

// networkOrder converts between the machine's byte order and the network's.
func networkOrder(n uint16) uint16 {
	return binary.NativeEndian.Uint16([]byte{byte(n >> 8), byte(n)})
}
