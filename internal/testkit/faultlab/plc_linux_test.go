package faultlab

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// plcVariable makes the test binary play the PLC, in a process that can be stopped
// and killed. Its value is how long the PLC takes over each read.
const plcVariable = "FAULTLAB_PLC"

const (
	plcAddress = "198.51.100.20:102"
	pduSize    = 8000
	tpduSize   = 13 // as a power of two
)

// Places in a TPKT that holds an S7 job.
const (
	lengthAt    = 2
	tpktSize    = 4
	cotpTypeAt  = 5
	referenceAt = 11
	functionAt  = 17
	itemCountAt = 23

	cotpCR   = 0xe0
	s7Setup  = 0xf0
	s7Read   = 0x04
	dataArea = 0x84
	byteType = 2
)

func readTPKT(conn net.Conn) ([]byte, error) {
	header := make([]byte, tpktSize)
	if _, err := io.ReadFull(conn, header); err != nil {
		return nil, err
	}
	body := make([]byte, binary.BigEndian.Uint16(header[lengthAt:])-tpktSize)
	_, err := io.ReadFull(conn, body)
	return append(header, body...), err
}

func data(tsdu []byte) []byte { return traffic.TPKT(traffic.DT0(tsdu)) }

// runPLC serves until it is killed. It has a small receive buffer, as a real one does.
func runPLC(delay time.Duration) error {
	smallBuffer := func(_, _ string, socket syscall.RawConn) error {
		return socket.Control(func(fd uintptr) { _ = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RCVBUF, 4096) })
	}
	config := net.ListenConfig{Control: smallBuffer, KeepAlive: -1}
	listener, err := config.Listen(context.Background(), "tcp", plcAddress)
	if err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "listening on", plcAddress)
	for {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		go serve(conn, delay)
	}
}

func serve(conn net.Conn, delay time.Duration) {
	defer func() { _ = conn.Close() }()
	for {
		request, err := readTPKT(conn)
		if err != nil {
			return
		}
		if _, err := conn.Write(answer(request, delay)); err != nil {
			return
		}
	}
}

func answer(request []byte, delay time.Duration) []byte {
	if request[cotpTypeAt] == cotpCR {
		return traffic.TPKT(traffic.CC(1, 2, 0, 0, traffic.Param(0xc0, tpduSize)))
	}
	reference := int(binary.BigEndian.Uint16(request[referenceAt:]))
	switch request[functionAt] {
	case s7Setup:
		return data(traffic.S7Answer(reference, traffic.S7Setup(pduSize), nil))
	case s7Read:
		time.Sleep(delay)
		octets := make([]byte, binary.BigEndian.Uint16(request[itemCountAt:]))
		return data(traffic.S7ReadAnswer(reference, traffic.S7Value(octets...)))
	default:
		return data(traffic.S7WriteAnswer(reference, 0xff))
	}
}

// client is an S7 client. Its methods report whether the answer came in time.
type client struct {
	net.Conn
	reference int
	timeout   time.Duration
}

func (c *client) ask(request []byte) bool {
	_ = c.SetDeadline(time.Now().Add(c.timeout))
	if _, err := c.Write(request); err != nil {
		return false
	}
	_, err := readTPKT(c)
	return err == nil
}

func (c *client) setUp() bool {
	request := traffic.CR(1, 0, 0, traffic.Param(0xc0, tpduSize), traffic.Param(0xc1, 1, 0), traffic.Param(0xc2, 1, 2))
	return c.ask(traffic.TPKT(request)) && c.ask(data(traffic.S7Job(0, traffic.S7Setup(pduSize), nil)))
}

func (c *client) read(octets int) bool {
	c.reference++
	return c.ask(data(traffic.S7Read(c.reference, traffic.S7Item(dataArea, 1, 0, 0, byteType, octets))))
}

func (c *client) write(octets int) bool {
	c.reference++
	return c.ask(data(traffic.S7Write(c.reference, traffic.S7Item(dataArea, 1, 0, 0, byteType, octets), make([]byte, octets)...)))
}
