package live

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"golang.org/x/sys/windows"
)

const npcapAdvice = "install it from https://npcap.com (Wireshark's installer offers it too), or capture with pktmon and read the file"

// npcap has the functions of wpcap.dll that a capture needs.
type npcap struct {
	findAllDevs, freeAllDevs                          *windows.Proc
	create, activate, close                           *windows.Proc
	setSnapLen, setPromisc, setBufferSize, setTimeout *windows.Proc
	setFilter, dataLink, nextEx, stats, getErr        *windows.Proc
}

// loadNpcap is first called by -i or -D, so that files can be read whatever is
// installed. gopacket's pcap would load the library as the program starts, and
// panic if it lacked a function.
var loadNpcap = sync.OnceValues(func() (*npcap, error) {
	dll, err := loadWpcap()
	if err != nil {
		return nil, err
	}
	var lib npcap
	for _, function := range []struct {
		name string
		proc **windows.Proc
	}{
		{"pcap_findalldevs", &lib.findAllDevs},
		{"pcap_freealldevs", &lib.freeAllDevs},
		{"pcap_create", &lib.create},
		{"pcap_activate", &lib.activate},
		{"pcap_close", &lib.close},
		{"pcap_set_snaplen", &lib.setSnapLen},
		{"pcap_set_promisc", &lib.setPromisc},
		{"pcap_set_buffer_size", &lib.setBufferSize},
		{"pcap_set_timeout", &lib.setTimeout},
		{"pcap_setfilter", &lib.setFilter},
		{"pcap_datalink", &lib.dataLink},
		{"pcap_next_ex", &lib.nextEx},
		{"pcap_stats", &lib.stats},
		{"pcap_geterr", &lib.getErr},
	} {
		*function.proc, err = dll.FindProc(function.name)
		if err != nil {
			return nil, fmt.Errorf("%s lacks %s, so live capture needs a current Npcap: %s", dll.Name, function.name, npcapAdvice)
		}
	}
	return &lib, nil
})

// loadWpcap looks only in the system's folders, never beside a capture or in the working folder.
func loadWpcap() (*windows.DLL, error) {
	system, err := windows.GetSystemDirectory()
	if err != nil {
		return nil, err
	}
	// The second is where Npcap's "WinPcap API-compatible mode" puts it.
	for _, folder := range []string{filepath.Join(system, "Npcap"), system} {
		path := filepath.Join(folder, "wpcap.dll")
		// The flag makes Windows look for Packet.dll beside it.
		module, err := windows.LoadLibraryEx(path, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
		if err == nil {
			return &windows.DLL{Name: path, Handle: module}, nil
		}
	}
	return nil, errors.New("live capture needs Npcap, which is not installed: " + npcapAdvice)
}
