package main

import (
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

var transportSamples = []sample{
	{"s7-session", s7Session},
	{"s7-refused", s7Refused},
	{"outcomes", outcomes},
	{"damaged", damaged},
	{"rfc983", rfc983},
	{"class4", class4},
	{"rfc1007", rfc1007},
}

const controller = "192.0.2.20:102"

// COTP parameters.
const (
	transitDelayParam = 0x88
	subsequenceParam  = 0x8a
	tpduSizeParam     = 0xc0
	callingTSAPParam  = 0xc1
	calledTSAPParam   = 0xc2
	inactivityParam   = 0xf2
)

func sendData(peer *traffic.Peer, data []byte) { peer.Send(traffic.TPKT(traffic.DT0(data))) }

func readRequest(ref int) []byte {
	const dataBlock = 0x84
	const octets = 2
	return traffic.S7Read(ref, traffic.S7Item(dataBlock, 1, 0, 0, octets, 2))
}

func readAnswer(ref int) []byte { return traffic.S7ReadAnswer(ref, traffic.S7Value(0, byte(40+ref))) }

// dialController connects to rack 0, slot 2, and sets up S7 communication.
func dialController(c *traffic.Capture, client string) traffic.Conn {
	conn := c.DialCOTP(client, controller, 1, 2)
	sendData(conn.Client, traffic.S7Job(1, traffic.S7Setup(480), nil))
	sendData(conn.Server, traffic.S7Answer(1, traffic.S7Setup(240), nil))
	return conn
}

func requestSlot(conn traffic.Conn, slot byte) {
	terms := slices.Concat(traffic.Param(callingTSAPParam, 1, 0), traffic.Param(calledTSAPParam, 1, slot), traffic.Param(tpduSizeParam, 10))
	conn.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0, terms)))
}

func s7Session(c *traffic.Capture) {
	conn := dialController(c, "192.0.2.10:49152")
	sendData(conn.Client, readRequest(2))
	c.Wait(4 * time.Millisecond)
	sendData(conn.Server, readAnswer(2))
	conn.Client.Close()
}

func s7Refused(c *traffic.Capture) {
	conn := c.Dial("192.0.2.10:49153", controller)
	requestSlot(conn, 2)
	conn.Server.Reset()
}

// outcomes has a flow for each outcome, and the three ways to be refused.
func outcomes(c *traffic.Capture) {
	step := func() { c.Wait(3 * time.Second) }
	dialController(c, "192.0.2.10:49152").Client.Close()
	step()
	dialController(c, "192.0.2.11:49152").Server.Reset()
	step()

	wrongSlot := c.Dial("192.0.2.12:49152", controller)
	requestSlot(wrongSlot, 3)
	wrongSlot.Server.Reset()
	step()
	unknownTSAP := c.Dial("192.0.2.13:49152", controller)
	requestSlot(unknownTSAP, 9)
	unknownTSAP.Server.Send(traffic.TPKT(traffic.DR(1, 0, 3)))
	unknownTSAP.Server.Close()
	step()
	closedPort := c.Join("192.0.2.14:49152", "192.0.2.21:102")
	closedPort.Client.Segment(reassembly.SYN, nil)
	closedPort.Server.Reset()
	step()

	ignored := c.Dial("192.0.2.15:49152", controller)
	requestSlot(ignored, 2)
	step()
	ignored.Client.Close()
	dialController(c, "192.0.2.16:49152")
}

// damaged is a healthy connection in a poor capture: joined late, reordered, and with a hole.
func damaged(c *traffic.Capture) {
	conn := c.Join("192.0.2.10:49152", controller)
	conn.Server.Send(traffic.TPKT(traffic.DT0(readAnswer(1)))[15:])
	sendData(conn.Client, readRequest(2))
	sendData(conn.Server, readAnswer(2))

	request := traffic.TPKT(traffic.DT0(readRequest(3)))
	late := conn.Client.Hold(reassembly.ACK, request[:10])
	conn.Client.Send(request[10:])
	c.Add(late)
	conn.Server.Lose(traffic.TPKT(traffic.DT0(readAnswer(3))))
	sendData(conn.Client, readRequest(4))
	sendData(conn.Server, readAnswer(4))
}

func rfc983(c *traffic.Capture) {
	tsap := func(code byte, addresses ...string) []byte {
		return traffic.Param(code, traffic.TSAP983(addresses...)...)
	}
	conn := c.Dial("192.0.2.10:1500", controller)
	calling := tsap(callingTSAPParam, "192.0.2.10:4100", "192.0.2.10:5001")
	conn.Client.Send(traffic.TPKT1(traffic.CR(0, 0, 0x40, calling, tsap(calledTSAPParam, "192.0.2.20:3"))))
	expedited := c.Dial("192.0.2.20:6001", "192.0.2.10:5001")
	conn.Server.Send(traffic.TPKT1(traffic.CC(0, 0, 0, 0x40, tsap(calledTSAPParam, "192.0.2.20:3", "192.0.2.20:6001"))))
	conn.Client.Send(traffic.TPKT1(traffic.Hex("03 f0 00 00"), []byte("first file")))
	expedited.Server.Send(traffic.TPKT1(traffic.Hex("03 10 00 00"), []byte("stop")))
	conn.Client.Send(traffic.TPKT1(traffic.DR(0, 0, 128)))
	conn.Client.Close()
	expedited.Server.Close()
}

// class4 runs on CLNP: one DT is sent twice, and the window closes for a while (RFC 1008 §8).
func class4(c *traffic.Capture) {
	const (
		caller    = 1
		called    = 2
		callerRef = 0x11
		calledRef = 0x22
	)
	forth := func(header []byte, data ...byte) { c.OverCLNP(caller, called, traffic.Checksummed(header, data...)) }
	back := func(header []byte) { c.OverCLNP(called, caller, traffic.Checksummed(header)) }
	terms := slices.Concat(traffic.Param(calledTSAPParam, []byte("FILES")...), traffic.Param(tpduSizeParam, 10), traffic.Param(inactivityParam, 0, 0, 0x75, 0x30))

	forth(traffic.CR(callerRef, 4, 0x42, terms))
	back(traffic.CC(callerRef, calledRef, 2, 0x42, terms))
	forth(traffic.ExtendedAK(calledRef, 0, 4))
	forth(traffic.Extended(0xf0, calledRef, 0, false), []byte("a TSDU in ")...)
	for range 2 {
		forth(traffic.Extended(0xf0, calledRef, 1, true), []byte("two parts")...)
		c.Wait(500 * time.Millisecond)
	}
	back(traffic.ExtendedAK(callerRef, 2, 0))
	c.Wait(2 * time.Second)
	back(traffic.ExtendedAK(callerRef, 2, 2, traffic.Param(subsequenceParam, 0, 1)))
	forth(traffic.DR(calledRef, callerRef, 128))
	back(traffic.DC(callerRef, calledRef))
}

// rfc1007 is a legal class 2 connection that the military profile would not allow.
func rfc1007(c *traffic.Capture) {
	conn := c.Dial("192.0.2.10:49152", controller)
	conn.Client.Send(traffic.TPKT(traffic.CR(1, 2, 0x20, traffic.Param(transitDelayParam, 0, 50, 0, 200, 0, 50, 0, 200))))
	conn.Server.Send(traffic.TPKT(traffic.CC(1, 2, 2, 0x20)))
	conn.Client.Send(traffic.TPKT(traffic.Numbered(0xf0, 2, 0, true), []byte("report")))
	conn.Server.Send(traffic.TPKT(traffic.AK(1, 1, 2), traffic.DR(1, 2, 128)))
	conn.Client.Send(traffic.TPKT(traffic.DC(2, 1)))
	conn.Client.Close()
}
