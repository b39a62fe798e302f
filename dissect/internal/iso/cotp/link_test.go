package cotp_test

import (
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const (
	clientAddress = "192.0.2.10:49152"
	serverAddress = "192.0.2.20:102"
	clientRef     = 0x11
	serverRef     = 0x22
)

// The class and option octet.
const (
	class0 = iota << 4
	class1
	class2
	class3
	class4

	extended      = 0x02
	noFlowControl = 0x01
)

// The additional options.
const (
	expedited  = 0x01
	noChecksum = 0x02
)

// The second octet of a TPDU.
const (
	codeED = 0x10
	codeEA = 0x20
	codeRJ = 0x50
	codeDR = 0x80
	codeCC = 0xd0
	codeCR = 0xe0
	codeDT = 0xf0
)

// link is a network service between a client and a server.
type link struct {
	*traffic.Capture
	conn           traffic.Conn // on TCP and X.25
	client, server sender
	// rfc983 is set on TPKT version 1.
	rfc983 bool
}

// sender sends its parts as one NSDU.
type sender func(parts ...[]byte)

type carrier struct {
	name string
	open func(c *traffic.Capture) link
}

func onTCP(conn traffic.Conn, c *traffic.Capture, wrap func(...[]byte) []byte) link {
	return link{
		Capture: c, conn: conn,
		client: func(parts ...[]byte) { conn.Client.Send(wrap(parts...)) },
		server: func(parts ...[]byte) { conn.Server.Send(wrap(parts...)) },
	}
}

func onVersion1(c *traffic.Capture) link {
	l := onTCP(c.Dial(clientAddress, serverAddress), c, traffic.TPKT1)
	l.rfc983 = true
	return l
}

func onX25(c *traffic.Capture) link {
	conn := c.Dial(clientAddress, "192.0.2.20:1998")
	conn.Client.Send(traffic.X25Call("11", "22", traffic.X25Limits(12, 7), 3, 1, 1, 0))
	conn.Server.Send(traffic.X25Confirm())
	var sent [2]byte
	from := func(side int, own, peer *traffic.Peer) sender {
		return func(parts ...[]byte) {
			own.Send(traffic.X25Data(sent[side], sent[side^1], slices.Concat(parts...)))
			sent[side] = (sent[side] + 1) % 8
			peer.Send(traffic.X25RR(sent[side]))
		}
	}
	return link{Capture: c, conn: conn, client: from(0, conn.Client, conn.Server), server: from(1, conn.Server, conn.Client)}
}

func onDatagrams(add func(*traffic.Capture, traffic.Station, traffic.Station, ...[]byte), server traffic.Station) func(*traffic.Capture) link {
	return func(c *traffic.Capture) link {
		return link{
			Capture: c,
			client:  func(parts ...[]byte) { add(c, 1, server, parts...) },
			server:  func(parts ...[]byte) { add(c, server, 1, parts...) },
		}
	}
}

var (
	tcp      = carrier{"TCP", func(c *traffic.Capture) link { return onTCP(c.Dial(clientAddress, serverAddress), c, traffic.TPKT) }}
	joined   = carrier{"joined TCP", func(c *traffic.Capture) link { return onTCP(c.Join(clientAddress, serverAddress), c, traffic.TPKT) }}
	version1 = carrier{"RFC 983", onVersion1}
	x25      = carrier{"X.25", onX25}
	clnp     = carrier{"CLNP", onDatagrams((*traffic.Capture).OverCLNP, 2)}
	lan      = carrier{"LAN", onDatagrams((*traffic.Capture).OverLAN, 2)}
	ip       = carrier{"IP", onDatagrams((*traffic.Capture).OverIP, 2)}
	loopback = carrier{"one host", onDatagrams((*traffic.Capture).OverIP, 1)}

	circuits   = []carrier{tcp, x25}
	datagrams  = []carrier{clnp, lan, ip, loopback}
	everywhere = slices.Concat(circuits, datagrams)
)

func (c carrier) capture(script func(link)) *traffic.Capture {
	capture := &traffic.Capture{}
	script(c.open(capture))
	return capture
}

func (c carrier) run(t *testing.T, script func(link)) *dissecttest.Result {
	t.Helper()
	return dissecttest.Run(t, c.capture(script), dissect.Options{})
}

// requestFrom is a CR. One for class 4 has its checksum, and proposes to do
// without from then on, unless params has other options.
func requestFrom(ref int, credit, class byte, params ...[]byte) []byte {
	if class&0xf0 != class4 {
		return traffic.CR(ref, credit, class, params...)
	}
	return traffic.Checksummed(traffic.CR(ref, credit, class, options(expedited|noChecksum), slices.Concat(params...)))
}

func (l link) request(class byte, params ...[]byte) {
	if l.rfc983 {
		l.client(traffic.CR(0, 0, class, params...))
		return
	}
	l.client(requestFrom(clientRef, initialCredit(class), class, params...))
}

func initialCredit(class byte) byte { return pick[byte](class == class1, 0, 8) }

func (l link) confirm(class byte, params ...[]byte) {
	l.server(traffic.CC(clientRef, serverRef, initialCredit(class), class, params...))
}

func (l link) connect(class byte, params ...[]byte) {
	l.request(class, params...)
	l.confirm(class, params...)
}

// connectChecked sets up class 4 with checksums.
func (l link) connectChecked() {
	l.client(traffic.Checksummed(traffic.CR(clientRef, 8, class4)))
	l.server(traffic.Checksummed(traffic.CC(clientRef, serverRef, 8, class4)))
}

func (l link) disconnect() {
	l.client(traffic.DR(serverRef, clientRef, 128))
	l.server(traffic.DC(clientRef, serverRef))
}

// dt is the header of one of the client's DTs, in the normal format.
func dt(number int, eot bool) []byte { return traffic.Numbered(codeDT, serverRef, number, eot) }

// data sends one of the client's DTs with so many octets.
func (l link) data(number int, eot bool, octets int) { l.client(dt(number, eot), filler(octets)) }

func (l link) acknowledge(next int, credit byte) { l.server(traffic.AK(clientRef, next, credit)) }

// expedite sends one of the client's EDs.
func (l link) expedite(number int) {
	l.client(traffic.Numbered(codeED, serverRef, number, true), filler(1))
}

func (l link) acknowledgeExpedited(number int) {
	l.server(traffic.Numbered(codeEA, clientRef, number, false))
}

// keepAlive sends one of the client's AKs.
func (l link) keepAlive() { l.client(traffic.AK(serverRef, 0, 8)) }

// every runs a step so many times, each after a wait.
func (l link) every(wait time.Duration, times int, step func()) {
	for range times {
		l.Wait(wait)
		step()
	}
}

// again adds the last frame once more.
func (l link) again() { l.Add(l.Frames[len(l.Frames)-1].Data) }

func filler(octets int) []byte { return slices.Repeat([]byte{'x'}, octets) }

func spoil(tpdu []byte) []byte {
	tpdu[len(tpdu)-1] ^= 1
	return tpdu
}

func options(bits byte) []byte { return traffic.Param(0xc6, bits) }

func size(code byte) []byte { return traffic.Param(0xc0, code) }

func inactivity(limit time.Duration) []byte {
	return traffic.Param(0xf2, binary.BigEndian.AppendUint32(nil, uint32(limit.Milliseconds()))...)
}

func subsequence(number byte) []byte { return traffic.Param(0x8a, 0, number) }

func tsap983(code byte, addresses ...string) []byte {
	return traffic.Param(code, traffic.TSAP983(addresses...)...)
}

var (
	calling983 = tsap983(0xc1, "192.0.2.10:4100")
	called983  = tsap983(0xc2, "192.0.2.20:3")
)

// connect983 sets up RFC 983 without expedited data.
func (l link) connect983() {
	l.client(traffic.CR(0, 0, class4, calling983, called983, options(0)))
	l.server(traffic.CC(0, 0, 0, class4, called983, options(0)))
}

// connectExpedited sets up RFC 983 with its second connection, of which the CC names an address.
func (l link) connectExpedited(named string) link {
	l.client(traffic.CR(0, 0, class4, tsap983(0xc1, "192.0.2.10:4100", "192.0.2.10:5001"), called983))
	second := onTCP(l.Dial("192.0.2.20:6001", "192.0.2.10:5001"), l.Capture, traffic.TPKT1)
	l.server(traffic.CC(0, 0, 0, class4, tsap983(0xc2, "192.0.2.20:3", named)))
	return second
}

// transport returns the records that have a TPDU.
func transport(result *dissecttest.Result) []dissecttest.Record {
	return slices.DeleteFunc(slices.Clone(result.PDUs), func(r dissecttest.Record) bool { return r.Get("cotp") == "" })
}
