package main

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var payloadSamples = []sample{
	{"s7-read", s7Read},
	{"s7-tank", s7Tank},
	{"s7-put-get-refused", s7PutGetRefused},
	{"s7plus", s7Plus},
	{"mms", mmsSession},
	{"mms-refused", mmsRefused},
	{"rdp-nla", rdpNLA},
	{"h323-busy", h323Busy},
}

// ask adds a request and, that many milliseconds later, its answer.
func ask(c *traffic.Capture, conn traffic.Conn, request []byte, milliseconds time.Duration, answer []byte) {
	sendData(conn.Client, request)
	c.Wait((milliseconds - 1) * time.Millisecond)
	sendData(conn.Server, answer)
}

// s7Read reads, reads from a block that is not loaded, writes, and stops the CPU.
func s7Read(c *traffic.Capture) {
	const noSuchObject, success, stop = 0x0a, 0xff, 0x29
	speed := traffic.S7Item(traffic.S7Flags, 0, 20, 0, traffic.S7Int, 1)
	level := traffic.S7Item(traffic.S7DataBlock, 1, 4, 0, traffic.S7Real, 1)
	valve := traffic.S7Item(traffic.S7DataBlock, 5, 10, 3, traffic.S7Bool, 1)

	conn := dialController(c, "192.0.2.10:49160")
	ask(c, conn, traffic.S7Read(2, speed, level), 4, traffic.S7ReadAnswer(2, traffic.S7Value(0x05, 0xaa), traffic.S7Value(0x42, 0x91, 0, 0)))
	ask(c, conn, traffic.S7Read(3, valve), 5, traffic.S7ReadAnswer(3, traffic.S7Failure(noSuchObject)))
	ask(c, conn, traffic.S7Write(4, speed, 0, 0), 26, traffic.S7WriteAnswer(4, success))
	ask(c, conn, traffic.S7Stop(5), 9, traffic.S7Answer(5, []byte{stop}, nil))
	conn.Client.Close()
}

// s7Tank polls a run of octets, whose parts s7-tank.csv names, and switches the pump off.
func s7Tank(c *traffic.Capture) {
	const success = 0xff
	tank := traffic.S7Item(traffic.S7DataBlock, 7, 0, 0, traffic.S7Byte, 8)
	pump := traffic.S7Item(traffic.S7DataBlock, 7, 6, 0, traffic.S7Byte, 1)

	conn := dialController(c, "192.0.2.10:49169")
	poll := func(ref int, octets string) {
		c.Wait(time.Second)
		ask(c, conn, traffic.S7Read(ref, tank), 4, traffic.S7ReadAnswer(ref, traffic.S7Value(traffic.Hex(octets)...)))
	}
	poll(2, "42910000 fffb 0100")
	ask(c, conn, traffic.S7Write(3, pump, 0), 6, traffic.S7WriteAnswer(3, success))
	poll(4, "42928000 fffc 0000")
	conn.Client.Close()
}

func s7PutGetRefused(c *traffic.Capture) {
	conn := dialController(c, "192.0.2.10:49161")
	ask(c, conn, readRequest(2), 3, traffic.S7Refusal(2, 0x8104))
	conn.Client.Close()
}

// s7Plus has one connection in the clear, and one that goes over to TLS.
func s7Plus(c *traffic.Capture) {
	const createObject, setMulti, getMulti, initTLS, sessions = 0x04ca, 0x0542, 0x054c, 0x05b3, 285
	call := func(conn traffic.Conn, version byte, function, sequence, object int) {
		ask(c, conn, traffic.S7Plus(version, traffic.S7PlusRequest(function, sequence, object)), 6,
			traffic.S7Plus(version, traffic.S7PlusResponse(function, sequence, 0)))
	}
	panel := c.DialCOTP("192.0.2.11:49162", controller, []byte("SIMATIC-ROOT-HMI")...)
	call(panel, 1, createObject, 1, sessions)
	call(panel, 3, getMulti, 2, 0)
	call(panel, 3, setMulti, 3, 0)
	panel.Client.Close()

	station := c.DialCOTP("192.0.2.10:49163", controller, []byte("SIMATIC-ROOT-ES")...)
	call(station, 1, initTLS, 1, 0)
	ask(c, station, tlsHandshake, 12, tlsHandshake)
	station.Client.Close()
}

var tlsHandshake = traffic.TLSRecord(22, make([]byte, 48))

const relay = "192.0.2.30:102"

// mmsSession reads a breaker's position, asks for a breaker that does not exist, and writes.
func mmsSession(c *traffic.Capture) {
	const identify, write, written, conclude, concluded, noSuchObject = 0x82, 0xa5, 0x81, 0x8b, 0x8c, 10
	ber, text := traffic.BER, func(tag int, s string) []byte { return traffic.BER(tag, []byte(s)) }
	conn := c.DialCOTP("192.0.2.10:49164", relay, 0, 1)
	ask(c, conn, traffic.OSIConnect(traffic.MMSContext, "", traffic.MMSInitiate(false)), 8,
		traffic.OSIAccept(traffic.MMSContext, traffic.MMSInitiate(true)))
	for _, step := range [][2][]byte{
		{traffic.MMSRequest(1, ber(identify)), traffic.MMSResponse(1, ber(0xa2, text(0x80, "Example"), text(0x81, "Relay"), text(0x82, "1.0")))},
		{traffic.MMSRead(2, "BAY1/XCBR1$ST$Pos$stVal"), traffic.MMSReadResponse(2, ber(0x84, []byte{6, 0x80}))},
		{traffic.MMSRead(3, "BAY1/XCBR2$ST$Pos$stVal"), traffic.MMSReadResponse(3, traffic.MMSFailure(noSuchObject))},
		{traffic.MMSWrite(4, "BAY1/LLN0$RP$urcb01$RptEna", ber(0x83, []byte{1})), traffic.MMSResponse(4, ber(write, ber(written)))},
		{ber(conclude), ber(concluded)},
	} {
		ask(c, conn, traffic.OSIData(step[0]), 3, traffic.OSIData(step[1]))
	}
	conn.Client.Close()
}

func mmsRefused(c *traffic.Capture) {
	const authenticationFailure = 13
	conn := c.DialCOTP("192.0.2.10:49165", relay, 0, 1)
	ask(c, conn, traffic.OSIConnect(traffic.MMSContext, "wrong", traffic.MMSInitiate(false)), 8,
		traffic.OSIRefuse(traffic.MMSContext, authenticationFailure, nil))
	conn.Server.Close()
}

// rdpNLA has a client that offers only TLS and is turned away, and one that offers NLA too.
func rdpNLA(c *traffic.Capture) {
	const tls, nla, nlaRequired = 1, 2, 5
	negotiate := func(client, user string, offered uint32, answer []byte) traffic.Conn {
		conn := c.Dial(client, "192.0.2.40:3389")
		conn.Client.Send(traffic.TPKT(traffic.CR(0, 0, 0, traffic.RDPRequest(user, offered))))
		conn.Server.Send(traffic.TPKT(traffic.CC(0, 0x1234, 0, 0, answer)))
		return conn
	}
	negotiate("192.0.2.11:49166", "operator", tls, traffic.RDPFailure(nlaRequired)).Server.Close()
	conn := negotiate("192.0.2.10:49167", "engineer", tls|nla, traffic.RDPResponse(nla))
	conn.Client.Send(tlsHandshake)
	conn.Server.Send(tlsHandshake)
	conn.Client.Close()
}

func h323Busy(c *traffic.Capture) {
	const call, back, userBusy = 4660, 4660 | traffic.Q931ToOrigin, 17
	conn := c.Dial("192.0.2.10:49168", "192.0.2.50:1720")
	conn.Client.Send(traffic.TPKT(traffic.Q931(traffic.Q931Setup, call, traffic.Q931Calling("201"), traffic.Q931Called("305"))))
	c.Wait(19 * time.Millisecond)
	conn.Server.Send(traffic.TPKT(traffic.Q931(traffic.Q931Proceeding, back)))
	conn.Server.Send(traffic.TPKT(traffic.Q931(traffic.Q931ReleaseComplete, back, traffic.Q931Cause(userBusy))))
	conn.Server.Close()
}
