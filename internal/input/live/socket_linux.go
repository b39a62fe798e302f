package live

import (
	"errors"
	"fmt"
	"math"
	"os"

	netbpf "golang.org/x/net/bpf"
	"golang.org/x/sys/unix"

	"github.com/tpktdump/tpktdump/internal/input/bpf"
)

// openSocket returns a packet socket that receives nothing until it is bound,
// so that no frame gets past the filter before that is attached.
//
// It is raw also for "any": with SOCK_DGRAM the kernel names the wrong protocol
// for a frame with two VLAN tags, and hides the MAC address that it went to.
func openSocket() (int, error) {
	socket, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0)
	if errors.Is(err, os.ErrPermission) {
		program, pathErr := os.Executable()
		if pathErr != nil {
			program = "tpktdump"
		}
		return 0, fmt.Errorf("no permission; run as root, or allow it once with:\n  sudo setcap cap_net_raw+ep %s", program)
	}
	return socket, os.NewSyscallError("socket", err)
}

// dropLoopbackCopy starts every filter. A loopback device shows each frame
// twice, as sent and as received.
var dropLoopbackCopy = []netbpf.Instruction{
	netbpf.LoadExtension{Num: netbpf.ExtType},
	netbpf.JumpIf{Cond: netbpf.JumpEqual, Val: unix.PACKET_OUTGOING, SkipFalse: 3},
	netbpf.LoadExtension{Num: netbpf.ExtLinkLayerType},
	netbpf.JumpIf{Cond: netbpf.JumpEqual, Val: unix.ARPHRD_LOOPBACK, SkipFalse: 1},
	netbpf.RetConstant{Val: 0},
}

func attachFilter(socket int, options Options, onlyEthernet bool) error {
	start, err := netbpf.Assemble(dropLoopbackCopy)
	if err != nil {
		return err
	}
	program := returning(math.MaxUint32)
	if options.Filter != nil {
		if program, err = options.Filter.ForLinux(onlyEthernet); err != nil {
			return err
		}
	}
	return attach(socket, append(start, program.Keeping(options.SnapLength)...))
}

// returning is the program that keeps so many octets of every frame.
func returning(octets uint32) bpf.Program { return bpf.Program{{Op: unix.BPF_RET, K: octets}} }

func attach(socket int, program bpf.Program) error {
	code := make([]unix.SockFilter, len(program))
	for i, in := range program {
		code[i] = unix.SockFilter{Code: in.Op, Jt: in.Jt, Jf: in.Jf, K: in.K}
	}
	filter := unix.SockFprog{Len: uint16(len(code)), Filter: &code[0]}
	err := unix.SetsockoptSockFprog(socket, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &filter)
	switch {
	case errors.Is(err, unix.ENOMEM):
		return fmt.Errorf("a capture filter of %d instructions needs a higher net.core.optmem_max", len(code))
	case err != nil:
		return fmt.Errorf("the kernel refuses a capture filter of %d instructions: %w", len(code), err)
	default:
		return nil
	}
}

// bind starts the flow of frames from one interface or, for index 0, from all.
// The kernel stops and resumes it when the interface goes down and up.
func bind(socket, index int, promiscuous bool) error {
	if promiscuous && index != 0 {
		membership := unix.PacketMreq{Ifindex: int32(index), Type: unix.PACKET_MR_PROMISC}
		if err := unix.SetsockoptPacketMreq(socket, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, &membership); err != nil {
			return fmt.Errorf("promiscuous mode, which -p does without: %w", err)
		}
	}
	address := unix.SockaddrLinklayer{Protocol: networkOrder(unix.ETH_P_ALL), Ifindex: index}
	return os.NewSyscallError("bind", unix.Bind(socket, &address))
}

// isBound reports whether the socket still has its interface. One that was
// deleted is lost, even if it comes back with the same index.
func isBound(socket, index int) bool {
	address, _ := unix.Getsockname(socket)
	link, ok := address.(*unix.SockaddrLinklayer)
	return ok && link.Ifindex == index
}
