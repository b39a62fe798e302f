package live

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tpktdump/tpktdump/internal/input/bpf"
	"github.com/tpktdump/tpktdump/internal/testkit/netnstest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

const segment = "4500 0028 0001 4000 4006 0000 c0000201 c0000202 c000 0066 00000001 00000001 5010 ffff 0000 0000"

func frameWith(tags string) []byte {
	return traffic.Hex("020000000002 020000000001" + tags + "0800" + segment)
}

func connected(t *testing.T) (here, there *netnstest.Namespace) {
	t.Helper()
	here = netnstest.New(t)
	there = netnstest.New(t)
	here.Connect(there)
	return here, there
}

func start(t *testing.T, in *netnstest.Namespace, options Options, filter string) (capture *Capture) {
	t.Helper()
	in.Do(func() (err error) {
		if options.Filter, err = bpf.Compile(filter); err != nil {
			return err
		}
		options.BufferSize = minBlocks * blockSize
		capture, err = Open(options)
		return err
	})
	// A test that waits for something that never comes fails instead of hanging.
	watchdog := time.AfterFunc(time.Minute, capture.Stop)
	t.Cleanup(func() {
		watchdog.Stop()
		if err := capture.Close(); err != nil {
			t.Error(err)
		}
	})
	return capture
}

// send relies on veth and loopback delivering a frame before the call that sends it returns.
func send(from *netnstest.Namespace, name string, frames ...[]byte) {
	from.Do(func() error {
		socket, err := openSocket()
		if err != nil {
			return err
		}
		to := &unix.SockaddrLinklayer{Ifindex: findDevice(socket, name).index}
		for _, frame := range frames {
			err = errors.Join(err, unix.Sendto(socket, frame, 0, to))
		}
		return errors.Join(err, unix.Close(socket))
	})
}

func finish(t *testing.T, capture *Capture) (frames []reassembly.Frame) {
	t.Helper()
	capture.Stop()
	for {
		var frame reassembly.Frame
		err := capture.Next(&frame)
		if errors.Is(err, io.EOF) {
			return frames
		}
		if err != nil {
			t.Fatal(err)
		}
		frame.Data = bytes.Clone(frame.Data)
		frames = append(frames, frame)
	}
}

func TestFramesAreWhole(t *testing.T) {
	here, there := connected(t)
	sent := [][]byte{frameWith(""), frameWith("8100 e005"), frameWith("8100 0000"), frameWith("88a8 0006 8100 0005"), append(frameWith(""), make([]byte, 8900)...)}
	captures := []*Capture{start(t, here, Options{Interface: "wire"}, ""), start(t, there, Options{Interface: "wire"}, "")}
	before := time.Now().UnixNano()
	send(there, "wire", sent...)
	for _, capture := range captures {
		got := finish(t, capture)
		if len(got) != len(sent) {
			t.Fatalf("got %d frames", len(got))
		}
		for i, frame := range got {
			if !bytes.Equal(frame.Data, sent[i]) || frame.Length != len(sent[i]) || frame.Number != uint64(i+1) || frame.Link != linkEthernet || frame.Time < before {
				t.Errorf("frame %d: got %+v", i+1, frame)
			}
		}
	}
}

func networksOf(t *testing.T, frames []reassembly.Frame) (networks []uint32) {
	t.Helper()
	for _, frame := range frames {
		var packet reassembly.Packet
		if new(reassembly.Decoder).Decode(&frame, &packet) != reassembly.Carried || packet.DstPort != 102 {
			t.Errorf("%x on %v does not decode", frame.Data, frame.Link)
		}
		networks = append(networks, packet.Network)
	}
	return networks
}

func TestFilterSeesTags(t *testing.T) {
	here, there := connected(t)
	var sent traffic.Capture
	for _, tags := range []string{"", "8100 0005", "8100 0006", "88a8 0006 8100 0005"} {
		sent.Add(frameWith(tags))
	}
	networks := networksOf(t, sent.Frames)
	tests := []struct {
		in           *netnstest.Namespace
		name, filter string
		want         []uint32
	}{
		{here, "wire", "port 102", networks[:3]},
		{here, "wire", "port 103" + strings.Repeat(" or 7", 30), nil},
		{here, "wire", "not vlan", networks[:1]},
		{here, "wire", "vlan 5 and port 102", networks[1:2]},
		{here, "wire", "vlan 6 and vlan 5 and tcp", networks[3:]},
		{there, "wire", "vlan 5 and port 102", networks[1:2]},
		{here, "any", "dst host 192.0.2.2 and port 102", networks[:3]},
		{here, "any", "vlan 5 and port 102", networks[1:2]},
		{here, "any", "", networks},
		{there, "any", "", networks},
	}
	var captures []*Capture
	for _, test := range tests {
		captures = append(captures, start(t, test.in, Options{Interface: test.name}, test.filter))
	}
	for _, frame := range sent.Frames {
		send(there, "wire", frame.Data)
	}
	for i, test := range tests {
		if got := networksOf(t, finish(t, captures[i])); !slices.Equal(got, test.want) {
			t.Errorf("%.30q on %s: got networks %v, want %v", test.filter, test.name, got, test.want)
		}
	}
}

func TestLoopbackIsNotDoubled(t *testing.T) {
	here := netnstest.New(t)
	for _, name := range []string{"lo", "any"} {
		capture := start(t, here, Options{Interface: name}, "")
		send(here, "lo", frameWith(""))
		if got := networksOf(t, finish(t, capture)); len(got) != 1 {
			t.Errorf("%s: got %d frames", name, len(got))
		}
	}
}

func TestInterfaceWithoutEthernet(t *testing.T) {
	if _, err := os.Stat("/dev/net/tun"); err != nil {
		t.Skip(err)
	}
	here := netnstest.New(t)
	var tunnel int
	here.Do(func() (err error) {
		if tunnel, err = unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_CLOEXEC, 0); err != nil {
			return err
		}
		t.Cleanup(func() { _ = unix.Close(tunnel) })
		request, err := unix.NewIfreq("tunnel")
		if err != nil {
			return err
		}
		request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
		return unix.IoctlIfreq(tunnel, unix.TUNSETIFF, request)
	})
	here.IP("link set tunnel up")
	for _, name := range []string{"tunnel", "any"} {
		capture := start(t, here, Options{Interface: name}, "src 192.0.2.1 and tcp port 102")
		for _, packet := range []string{segment, strings.Replace(segment, "0066", "0067", 1)} {
			if _, err := unix.Write(tunnel, traffic.Hex(packet)); err != nil {
				t.Fatal(err)
			}
		}
		if got := networksOf(t, finish(t, capture)); len(got) != 1 {
			t.Errorf("%s: got %d frames", name, len(got))
		}
	}
}

func TestDropsAreCounted(t *testing.T) {
	const sent = 300
	here, there := connected(t)
	capture := start(t, here, Options{Interface: "wire"}, "")
	send(there, "wire", slices.Repeat([][]byte{append(frameWith(""), make([]byte, 8000)...)}, sent)...)
	if kept := len(finish(t, capture)); kept == 0 || kept == sent || capture.Dropped() != uint64(sent-kept) {
		t.Errorf("kept %d and dropped %d of %d", kept, capture.Dropped(), sent)
	}
}

func TestRingGoesRound(t *testing.T) {
	here, there := connected(t)
	capture := start(t, here, Options{Interface: "wire"}, "")
	for i := range 3 * minBlocks {
		sent := append(frameWith(""), byte(i))
		send(there, "wire", sent)
		var frame reassembly.Frame
		if err := capture.Next(&frame); err != nil || !bytes.Equal(frame.Data, sent) {
			t.Fatalf("frame %d: got %x, %v", i+1, frame.Data, err)
		}
	}
}

func TestOutlivesItsInterface(t *testing.T) {
	here, there := connected(t)
	// Each notice sets off the next event.
	events := []func(){
		func() { here.IP("link set wire up") },
		func() { here.IP("link delete wire") },
		func() { here.Connect(there) },
		func() { send(there, "wire", frameWith("")) },
	}
	var notices []string
	capture := start(t, here, Options{Interface: "wire", Promiscuous: true, Notice: func(text string) {
		notices = append(notices, text)
		if len(notices) <= len(events) {
			events[len(notices)-1]()
		}
	}}, "port 102")
	here.IP("link set wire down")
	if err := capture.Next(new(reassembly.Frame)); err != nil {
		t.Error(err)
	}
	if want := slices.Repeat([]string{"wire is down; waiting for it", "wire is up again"}, 2); !slices.Equal(notices, want) {
		t.Errorf("got notices %q", notices)
	}
	here.Do(func() error {
		state, err := exec.Command("ip", "-details", "link", "show", "wire").Output()
		if !bytes.Contains(state, []byte("promiscuity 1")) {
			t.Errorf("not promiscuous: %s", state)
		}
		return err
	})
}

func TestIdleOnAQuietLink(t *testing.T) {
	var capture *Capture
	calls := 0
	capture = start(t, netnstest.New(t), Options{Interface: "lo", Idle: func() {
		calls++
		if calls == 2 {
			capture.Stop()
		}
	}}, "")
	if err := capture.Next(new(reassembly.Frame)); !errors.Is(err, io.EOF) || calls != 2 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func TestInterfaces(t *testing.T) {
	netnstest.New(t).Do(func() error {
		all, err := Interfaces()
		if err == nil && (!strings.HasPrefix(all[0].String(), "1.lo [up, loopback] 127.0.0.1/8") || all[len(all)-1].Name != "any") {
			return fmt.Errorf("got %v", all)
		}
		return err
	})
}

func TestNoPermission(t *testing.T) {
	netnstest.New(t).Do(func() error {
		// Capabilities belong to a thread, and this one ends with the test.
		var none [2]unix.CapUserData
		if err := unix.Capset(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &none[0]); err != nil {
			return err
		}
		if _, err := Open(Options{Interface: "lo"}); err == nil || !strings.Contains(err.Error(), "sudo setcap cap_net_raw+ep /") {
			t.Errorf("got %v", err)
		}
		return nil
	})
}

func TestSnapLength(t *testing.T) {
	const snapLength = 60
	here, there := connected(t)
	sent := [][]byte{frameWith(""), append(frameWith(""), make([]byte, 500)...), append(frameWith("8100 0005"), make([]byte, 500)...)}
	for _, filter := range []string{"", "tcp[tcpflags] & tcp-ack != 0 and len > ip[2:2] + ip[0] % 4"} {
		capture := start(t, here, Options{Interface: "wire", SnapLength: snapLength}, filter)
		send(there, "wire", sent...)
		got := finish(t, capture)
		if len(got) != len(sent) {
			t.Fatalf("%q: got %d frames", filter, len(got))
		}
		for i, frame := range got {
			if !bytes.Equal(frame.Data, sent[i][:min(len(sent[i]), snapLength)]) || frame.Length != len(sent[i]) {
				t.Errorf("%q, frame %d: got %+v", filter, i+1, frame)
			}
		}
	}
}
