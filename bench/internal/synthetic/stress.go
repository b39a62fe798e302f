package synthetic

// Each kind in this file fills one of the tables that the memory budget bounds.

import (
	"math"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// scan has a new, unanswered SYN in every frame.
func scan() source {
	c := new(traffic.Capture)
	return play(c, func(turn int) {
		conn := c.Join(client(turn), server(tpktPort))
		conn.Client.Segment(reassembly.SYN, nil)
	})
}

// holes has 2000 connections that lose every other segment.
func holes() source {
	unit := traffic.TPKT(traffic.DT0(filler))
	return oneWay(2000, func(sender *traffic.Peer) {
		sender.Send(unit)
		sender.Lose(unit)
	})
}

// endless has 20 connections whose TSDU never ends.
func endless() source {
	unit := traffic.TPKT(unfinishedDT, filler)
	return oneWay(20, func(sender *traffic.Peer) { sender.Send(unit) })
}

// oneWay has connections of which only the client's side is captured.
func oneWay(connections int, send func(sender *traffic.Peer)) source {
	return inTurn(connections, func(n int) source {
		c := new(traffic.Capture)
		conn := c.Join(client(n), server(tpktPort))
		return play(c, func(int) { send(conn.Client) })
	})
}

// leftOpen has a new S7 connection every six frames, and none ends.
func leftOpen() source {
	c := new(traffic.Capture)
	return play(c, func(turn int) {
		conn := c.DialCOTP(client(turn), server(tpktPort), cpuTSAP...)
		conn.Client.Send(readOneWord(1))
	})
}

// pending has 16,000 connections whose S7 reads are never answered.
func pending() source {
	const readsInSegment = 8
	return inTurn(16_000, func(n int) source {
		c := new(traffic.Capture)
		conn := c.DialCOTP(client(n), server(tpktPort), cpuTSAP...)
		return play(c, func(turn int) {
			var reads [][]byte
			for i := range readsInSegment {
				reads = append(reads, readOneWord(turn*readsInSegment+i))
			}
			conn.Client.Send(reads...)
			conn.Server.Segment(reassembly.ACK, nil)
		})
	})
}

func readOneWord(ref int) []byte {
	word := traffic.S7Item(traffic.S7DataBlock, 1, 0, 0, traffic.S7Word, 1)
	return traffic.TPKT(traffic.DT0(traffic.S7Read(ref, word)))
}

// mux has 4000 TCP connections, each of which opens class 2 connections without end.
func mux() source {
	const class2 = 0x20
	return inTurn(4000, func(n int) source {
		c := new(traffic.Capture)
		conn := c.Dial(client(n), server(tpktPort))
		return play(c, func(turn int) {
			ref := 1 + turn%math.MaxUint16
			conn.Client.Send(traffic.TPKT(traffic.CR(ref, 0, class2)))
			conn.Server.Send(traffic.TPKT(traffic.CC(ref, ref, 0, class2)))
		})
	})
}
