//go:build linux

package main

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// source gives Ethernet frames without end.
type source func() []byte

var kinds = map[string]func() source{
	"plant": plant, "office": office, "xot": xot, "scan": scan, "holes": holes, "endless": endless,
}

const allKinds = "plant,office,xot,scan,holes,endless"

func checkKind(kind string) error {
	if kinds[kind] == nil {
		return fmt.Errorf("no kind of capture is called %q; there are %s", kind, allKinds)
	}
	return nil
}

// writeCapture streams the first frames of a kind as a pcap file, 10,000 to the second.
func writeCapture(w io.Writer, kind string, frames int) error {
	if err := checkKind(kind); err != nil {
		return err
	}
	next, buffered := kinds[kind](), bufio.NewWriterSize(w, 1<<20)
	file, now := pcapgo.NewWriter(buffered), time.Unix(1_700_000_000, 0)
	if err := file.WriteFileHeader(262144, layers.LinkTypeEthernet); err != nil {
		return err
	}
	for range frames {
		frame := next()
		if err := file.WritePacket(gopacket.CaptureInfo{Timestamp: now, CaptureLength: len(frame), Length: len(frame)}, frame); err != nil {
			return err
		}
		now = now.Add(100 * time.Microsecond)
	}
	return buffered.Flush()
}

// play gives the frames of a capture, and calls more whenever they run out.
func play(c *traffic.Capture, more func(turn int)) source {
	turn, given := 0, 0
	return func() []byte {
		if given == len(c.Frames) {
			c.Frames, given = c.Frames[:0], 0
			more(turn)
			turn++
		}
		given++
		return c.Frames[given-1].Data
	}
}

// inTurn takes a frame from each of count sources, round and round.
func inTurn(count int, open func(n int) source) source {
	sources, at := make([]source, count), -1
	for n := range sources {
		sources[n] = open(n)
	}
	return func() []byte {
		at = (at + 1) % count
		return sources[at]()
	}
}

// endpoint is a port of the n-th host in 10.0.0.0/8.
func endpoint(n int, port uint16) string {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)}), port).String()
}

const clientPort, tpktPort, xotPort = 40000, 102, 1998

// office has one frame of the plant in twenty. The rest is downloads of noise.
func office() source {
	const downloads, firstHost, share = 500, 1 << 23, 20
	noise := make([]byte, 1<<16)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise) // it never fails
	others := inTurn(downloads, func(n int) source {
		c := new(traffic.Capture)
		conn := c.Join(endpoint(firstHost, uint16(30000+n)), endpoint(firstHost+1+n, 443))
		return play(c, func(turn int) {
			conn.Server.Segment(reassembly.ACK, noise[(turn+n)%97*600:][:1400])
			conn.Client.Segment(reassembly.ACK, nil)
		})
	})
	return inTurn(share, func(n int) source {
		if n == 0 {
			return plant()
		}
		return others
	})
}

// xot has 200 X.25 circuits, with full packets and their RRs.
func xot() source {
	data := slices.Repeat([]byte("x"), 128)
	return inTurn(200, func(n int) source {
		c := new(traffic.Capture)
		conn := c.Dial(endpoint(n+2, clientPort), endpoint(1, xotPort))
		conn.Client.Send(traffic.X25Call("1234", "5678", traffic.X25Limits(7, 2)))
		conn.Server.Send(traffic.X25Confirm())
		return play(c, func(turn int) {
			conn.Client.Send(traffic.X25Data(byte(turn%8), 0, data))
			conn.Server.Send(traffic.X25RR(byte((turn + 1) % 8)))
		})
	})
}

// scan has a new, unanswered SYN in every frame.
func scan() source {
	c := new(traffic.Capture)
	return play(c, func(turn int) {
		c.Join(endpoint(turn+2, clientPort), endpoint(1, tpktPort)).Client.Segment(reassembly.SYN, nil)
	})
}

// holes has 2000 connections that lose every other segment.
func holes() source {
	unit := traffic.TPKT(traffic.DT0(filler))
	return oneWay(2000, func(client *traffic.Peer) {
		client.Send(unit)
		client.Lose(unit)
	})
}

// endless has 20 connections whose TSDU never ends.
func endless() source {
	unit := traffic.TPKT(unfinishedDT, filler)
	return oneWay(20, func(client *traffic.Peer) { client.Send(unit) })
}

var (
	filler       = slices.Repeat([]byte{0x90}, 249)
	unfinishedDT = traffic.TPDU([]byte{0xf0, 0})
)

// oneWay has connections of which only the client's side is captured.
func oneWay(connections int, send func(client *traffic.Peer)) source {
	return inTurn(connections, func(n int) source {
		c := new(traffic.Capture)
		conn := c.Join(endpoint(n+2, clientPort), endpoint(1, tpktPort))
		return play(c, func(int) { send(conn.Client) })
	})
}
