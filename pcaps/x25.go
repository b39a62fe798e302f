package main

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

var x25Samples = []sample{
	{"xot-call", xotCall},
	{"xot-call-refused", xotCallRefused},
	{"xot-stall", xotStall},
	{"xot-pvc", xotPVC},
	{"xot-pvc-mismatch", xotPVCMismatch},
	{"x25-line", x25Line},
	{"yellowbook", yellowBook},
}

const xotServer = "198.51.100.2:1998"

func padCall(called string) []byte {
	return traffic.X25Call(called, "3110212", traffic.X25Limits(7, 2), 1, 0, 0, 0)
}

// xotCall is a terminal session, from the Call through a login to the Clear.
func xotCall(c *traffic.Capture) {
	const set, invitationToClear = 2, 1 // X.29 messages
	const echo, forwarding = 2, 3       // X.3 parameters
	conn := c.Dial("198.51.100.1:41001", xotServer)
	terminal := conn.Client
	host := conn.Server
	terminal.Send(padCall("23421920030"))
	host.Send(traffic.X25Confirm())
	host.Send(traffic.X25Qualified(0, 0, set, echo, 0, forwarding, 2))
	host.Send(traffic.X25Data(1, 0, []byte("\r\nPassword: ")))
	terminal.Send(traffic.X25RR(2))
	c.Wait(3 * time.Second)
	terminal.Send(traffic.X25Data(0, 2, []byte("example\r")))
	host.Send(traffic.X25Data(2, 1, []byte("\r\nswitch> ")))
	c.Wait(2 * time.Second)
	terminal.Send(traffic.X25Data(1, 3, []byte("exit\r")))
	host.Send(traffic.X25Qualified(3, 2, invitationToClear))
	terminal.Send(traffic.X25Clear(0, 0))
	host.Send(traffic.X25ClearConfirm())
	terminal.Close()
}

// xotCallRefused is a Call to an address that the router has no route for.
func xotCallRefused(c *traffic.Capture) {
	const notObtainable, invalidCalledAddress = 0x0d, 67
	conn := c.Dial("198.51.100.1:41002", xotServer)
	conn.Client.Send(padCall("23421920099"))
	conn.Server.Send(traffic.X25Clear(notObtainable, invalidCalledAddress))
	conn.Client.Send(traffic.X25ClearConfirm())
	conn.Server.Close()
}

// xotStall is a transfer that stands still for six seconds, while the receiver is not ready.
func xotStall(c *traffic.Capture) {
	block := make([]byte, 128)
	conn := c.Dial("198.51.100.1:41006", xotServer)
	conn.Client.Send(traffic.X25Call("23421920031", "3110212", traffic.X25Limits(7, 2)))
	conn.Server.Send(traffic.X25Confirm())
	conn.Client.Send(traffic.X25More(0, 0, block), traffic.X25More(1, 0, block))
	conn.Server.Send(traffic.X25RNR(2))
	conn.Client.Segment(reassembly.ACK, nil)
	c.Wait(6 * time.Second)
	conn.Server.Send(traffic.X25RR(2))
	conn.Client.Send(traffic.X25Data(2, 0, block))
	conn.Server.Send(traffic.X25RR(3))
	conn.Client.Send(traffic.X25Clear(0, 0))
	conn.Server.Send(traffic.X25ClearConfirm())
	conn.Client.Close()
}

// x25Line is the other side of a gateway: a LAPB link that comes up, a call, and a refused one.
func x25Line(c *traffic.Capture) {
	const accessBarred, incomingCallBarred = 0x0b, 70
	line := c.Line()
	line.Start()
	line.DTE.Send(padCall("23421920030"))
	line.DCE.Send(traffic.X25Confirm())
	line.DCE.Send(traffic.X25Data(0, 0, []byte("\r\nswitch> ")))
	line.DTE.Send(traffic.X25Clear(0, 0))
	line.DCE.Send(traffic.X25ClearConfirm())
	line.DTE.Send(padCall("23421920040"))
	line.DCE.Send(traffic.X25Clear(accessBarred, incomingCallBarred))
	line.DTE.Send(traffic.X25ClearConfirm())
}

var samplePVC = traffic.PVC{
	Initiator: "Serial0/1", InitiatorLCN: 5, Responder: "Serial2", ResponderLCN: 12,
	WindowIn: 2, WindowOut: 2, SizeCodeIn: 7, SizeCodeOut: 7,
}

// xotPVC is a PVC that is set up, reset, and carries a message of two packets.
func xotPVC(c *traffic.Capture) {
	const connected, networkOperational = 0x12, 0x0f
	conn := c.Dial("198.51.100.1:41003", xotServer)
	conn.Client.Send(samplePVC.Setup(0))
	conn.Server.Send(samplePVC.Mirrored().Setup(connected))
	conn.Server.Send(traffic.X25Reset(networkOperational, 0))
	conn.Client.Send(traffic.X25ResetConfirm())
	conn.Client.Send(traffic.X25More(0, 0, make([]byte, 128)))
	conn.Client.Send(traffic.X25Data(1, 0, make([]byte, 32)))
	conn.Server.Send(traffic.X25RR(2))
}

// xotPVCMismatch is a PVC that is refused, since its ends are configured with different windows.
func xotPVCMismatch(c *traffic.Capture) {
	const mismatchedFlowControl = 0x18
	responder := samplePVC
	responder.WindowIn = 7
	responder.WindowOut = 7
	conn := c.Dial("198.51.100.1:41004", xotServer)
	conn.Client.Send(samplePVC.Setup(0))
	conn.Server.Send(responder.Setup(mismatchedFlowControl))
	conn.Server.Close()
}

// yellowBook is a connection with data, expedited data and a reset.
func yellowBook(c *traffic.Capture) {
	const caller, called = "/306+14662001+120055/", "/306+14662002+10651/"
	urgently := func(from *traffic.Peer, code byte, parameters ...string) {
		from.Segment(reassembly.ACK|reassembly.PSH|reassembly.URG, traffic.YellowCommand(code, parameters...))
	}
	conn := c.Dial("198.51.100.1:41005", "198.51.100.2:4521")
	conn.Client.Send(traffic.YellowCommand(traffic.YellowConnect, called, caller, "", "file transfer"))
	conn.Server.Send(traffic.YellowCommand(traffic.YellowAccept))
	conn.Client.Send(traffic.YellowData("first record"))
	urgently(conn.Client, traffic.YellowExpedited, "!")
	urgently(conn.Server, traffic.YellowReset, "\x01", called)
	urgently(conn.Client, traffic.YellowReset, "\x01", called)
	conn.Client.Send(traffic.YellowData("first record"))
	urgently(conn.Client, traffic.YellowDisconnect, "\x00", "", "done")
	conn.Client.Close()
}
