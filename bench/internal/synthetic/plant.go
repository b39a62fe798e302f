package synthetic

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

var (
	filler       = slices.Repeat([]byte{0x90}, 249)
	unfinishedDT = traffic.TPDU([]byte{0xf0, 0})
	cpuTSAP      = []byte{1, 2} // rack 0, slot 2
)

// job is what a client does on one connection.
type job struct {
	open      func(traffic.Conn)
	exchange  func(conn traffic.Conn, ref int)
	exchanges int
}

var jobs = []job{
	{open: openS7, exchange: pollS7, exchanges: 1200},
	{open: openMMS, exchange: pollMMS, exchanges: 500},
	{open: openS7, exchange: askS7Status, exchanges: 40},
	{open: openMMS, exchange: browseMMS, exchanges: 150},
	{open: openS7, exchange: pollS7, exchanges: 250},
}

// plant has 64 S7 and MMS connections at a time. When one closes, two new hosts take its place.
func plant() source {
	opened := 0
	return inTurn(64, func(int) source {
		c := new(traffic.Capture)
		var conn traffic.Conn
		var current job
		done := 0
		return play(c, func(turn int) {
			if done < current.exchanges {
				done++
				current.exchange(conn, done+1)
				return
			}
			if turn > 0 {
				conn.Client.Close()
			}
			current = jobs[opened%len(jobs)]
			done = 0
			opened++
			conn = c.DialCOTP(endpoint(2*opened, clientPort), endpoint(2*opened+1, tpktPort), cpuTSAP...)
			current.open(conn)
		})
	})
}

// ask adds a request and its answer, each in as many DTs as it takes.
func ask(conn traffic.Conn, request, answer []byte) {
	sendTSDU(conn.Client, request)
	sendTSDU(conn.Server, answer)
}

func sendTSDU(from *traffic.Peer, tsdu []byte) {
	const room = 1024 - 3 // what DialCOTP agrees, less the DT's header
	for ; len(tsdu) > room; tsdu = tsdu[room:] {
		from.Send(traffic.TPKT(unfinishedDT, tsdu[:room]))
	}
	from.Send(traffic.TPKT(traffic.DT0(tsdu)))
}

func openS7(conn traffic.Conn) {
	ask(conn, traffic.S7Job(1, traffic.S7Setup(480), nil), traffic.S7Answer(1, traffic.S7Setup(480), nil))
}

// pollS7 reads one to four variables, of which a few fail, or now and then writes one.
func pollS7(conn traffic.Conn, ref int) {
	const success, noSuchObject = 0xff, 0x0a
	if ref%16 == 0 {
		setpoint := traffic.S7Item(traffic.S7Flags, 0, 20, 0, traffic.S7Int, 1)
		ask(conn, traffic.S7Write(ref, setpoint, 0, byte(ref)), traffic.S7WriteAnswer(ref, success))
		conn.Client.Segment(reassembly.ACK, nil)
		return
	}
	var items, values [][]byte
	for i := range max(1, ref%8-3) {
		size := 2 << ((ref + i) % 6)
		items = append(items, traffic.S7Item(traffic.S7DataBlock, 1+i, ref%50*4, 0, traffic.S7Byte, size))
		values = append(values, traffic.S7Value(filler[:size]...))
	}
	if ref%50 == 0 {
		values[0] = traffic.S7Failure(noSuchObject)
	}
	ask(conn, traffic.S7Read(ref, items...), traffic.S7ReadAnswer(ref, values...))
}

// askS7Status reads a system status list, and then sends the empty DT of Siemens' own stack.
func askS7Status(conn traffic.Conn, ref int) {
	const cpuFunctions, readList = 4, 1
	list := traffic.Hex("0011 0000")
	answer := append(traffic.Hex("0011 0000 001c 0004"), filler[:4*28]...)
	request := traffic.S7UserRequest(ref, cpuFunctions, readList, list)
	ask(conn, request, traffic.S7UserAnswer(ref, cpuFunctions, readList, 0, answer))
	conn.Client.Send(traffic.TPKT(unfinishedDT))
}

func openMMS(conn traffic.Conn) {
	ask(conn, traffic.OSIConnect(traffic.MMSContext, "", traffic.MMSInitiate(false)),
		traffic.OSIAccept(traffic.MMSContext, traffic.MMSInitiate(true)))
}

// pollMMS reads one to three measurements, each with its quality and time.
func pollMMS(conn traffic.Conn, id int) {
	var names []string
	var values [][]byte
	for i := range 1 + id%3 {
		names = append(names, fmt.Sprintf("BAY%d/MMXU%d$MX$PhV$phsA", 1+id%9, 1+i))
		values = append(values, measurement)
	}
	ask(conn, traffic.OSIData(traffic.MMSRead(id, names...)), traffic.OSIData(traffic.MMSReadResponse(id, values...)))
	conn.Client.Segment(reassembly.ACK, nil)
}

// browseMMS asks for a domain's variables, which come in several DTs.
func browseMMS(conn traffic.Conn, id int) {
	const getNameList = 0xa1
	namedVariables := traffic.Hex("a003 800100")
	inDomain := traffic.BER(0xa1, traffic.BER(0x81, []byte("BAY1")))
	noMoreFollow := traffic.Hex("810100")
	request := traffic.MMSRequest(id, traffic.BER(getNameList, namedVariables, inDomain))
	response := traffic.MMSResponse(id, traffic.BER(getNameList, variableNames, noMoreFollow))
	ask(conn, traffic.OSIData(request), traffic.OSIData(response))
	conn.Client.Segment(reassembly.ACK, nil)
}

var variableNames = func() []byte {
	var names []byte
	for n := range 250 {
		names = append(names, traffic.BER(0x1a, fmt.Appendf(nil, "GGIO%d$ST$Ind%d$stVal", 1+n/16, 1+n%16))...)
	}
	return traffic.BER(0xa0, names)
}()
