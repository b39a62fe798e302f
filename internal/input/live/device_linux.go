package live

import (
	"net"

	"golang.org/x/sys/unix"
)

// anyInterface is the name for all interfaces together.
const anyInterface = "any"

func listInterfaces() ([]Interface, error) {
	devices, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	var all []Interface
	for _, device := range devices {
		entry := Interface{Name: device.Name, Description: describe(device.Flags)}
		addresses, err := device.Addrs()
		if err != nil {
			return nil, err
		}
		for _, address := range addresses {
			entry.Addresses = append(entry.Addresses, address.String())
		}
		all = append(all, entry)
	}
	return append(all, Interface{Name: anyInterface, Description: "all interfaces"}), nil
}

func describe(flags net.Flags) string {
	switch {
	case flags&net.FlagUp == 0:
		return "down"
	case flags&net.FlagLoopback != 0:
		return "up, loopback"
	case flags&net.FlagRunning == 0:
		return "up, no carrier"
	default:
		return "up"
	}
}

// device is the state of an interface. The zero value is one that does not exist.
type device struct {
	index    int
	ethernet bool
	running  bool
}

// findDevice asks through the socket, and so in the socket's network namespace.
func findDevice(socket int, name string) device {
	request, err := unix.NewIfreq(name)
	if err != nil || unix.IoctlIfreq(socket, unix.SIOCGIFINDEX, request) != nil {
		return device{}
	}
	index := int(request.Uint32())
	if unix.IoctlIfreq(socket, unix.SIOCGIFHWADDR, request) != nil {
		return device{}
	}
	hardware := request.Uint16()
	if unix.IoctlIfreq(socket, unix.SIOCGIFFLAGS, request) != nil {
		return device{}
	}
	return device{
		index:    index,
		ethernet: isEthernet(hardware),
		running:  request.Uint16()&unix.IFF_RUNNING != 0,
	}
}

// isEthernet reports whether devices of a hardware type have Ethernet headers.
func isEthernet(hardware uint16) bool {
	return hardware == unix.ARPHRD_ETHER || hardware == unix.ARPHRD_LOOPBACK
}
