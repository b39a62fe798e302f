package live

import (
	"errors"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/windows"
)

// pcapDevice is pcap_if_t.
type pcapDevice struct {
	next        *pcapDevice
	name        *byte
	description *byte
	addresses   *pcapAddress
}

// pcapAddress is the start of pcap_addr_t.
type pcapAddress struct {
	next    *pcapAddress
	address *windows.RawSockaddr
}

// errorBuffer has PCAP_ERRBUF_SIZE octets.
type errorBuffer [256]byte

func (b *errorBuffer) err() error { return errors.New(windows.ByteSliceToString(b[:])) }

func listInterfaces() ([]Interface, error) {
	lib, err := loadNpcap()
	if err != nil {
		return nil, err
	}
	var first *pcapDevice
	var problem errorBuffer
	if status(lib.findAllDevs.Call(uintptr(unsafe.Pointer(&first)), uintptr(unsafe.Pointer(&problem)))) < 0 {
		return nil, withAdvice(problem.err())
	}
	var all []Interface
	for device := first; device != nil; device = device.next {
		all = append(all, Interface{
			Name:        windows.BytePtrToString(device.name),
			Description: windows.BytePtrToString(device.description),
			Addresses:   device.ipAddresses(),
		})
	}
	_, _, _ = lib.freeAllDevs.Call(uintptr(unsafe.Pointer(first)))
	return all, nil
}

func (d *pcapDevice) ipAddresses() []string {
	var all []string
	for entry := d.addresses; entry != nil; entry = entry.next {
		if entry.address == nil {
			continue
		}
		switch entry.address.Family {
		case windows.AF_INET:
			address := (*windows.RawSockaddrInet4)(unsafe.Pointer(entry.address))
			all = append(all, netip.AddrFrom4(address.Addr).String())
		case windows.AF_INET6:
			address := (*windows.RawSockaddrInet6)(unsafe.Pointer(entry.address))
			all = append(all, netip.AddrFrom16(address.Addr).String())
		}
	}
	return all
}
