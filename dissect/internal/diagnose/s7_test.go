package diagnose_test

import (
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const otherHMIPort = "192.0.2.10:50000"

// s7Client is a connection on which S7 has been set up, with PDUs of 240 octets and one job at a time.
type s7Client struct{ traffic.Conn }

func dialS7(c *traffic.Capture, client string) s7Client {
	const pduSize = 240
	conn := s7Client{c.DialCOTP(client, plc, 1, 2)}
	conn.exchange(traffic.S7Job(0, traffic.S7Setup(pduSize), nil), traffic.S7Answer(0, traffic.S7Setup(pduSize), nil))
	return conn
}

func (s s7Client) ask(tsdu []byte)    { s.Client.Send(traffic.TPKT(traffic.DT0(tsdu))) }
func (s s7Client) answer(tsdu []byte) { s.Server.Send(traffic.TPKT(traffic.DT0(tsdu))) }

func (s s7Client) exchange(request, answer []byte) {
	s.ask(request)
	s.answer(answer)
}

func s7Octets(db, offset, count int) []byte {
	return traffic.S7Item(traffic.S7DataBlock, db, offset, 0, traffic.S7Byte, count)
}

func (s s7Client) read(db int) {
	s.exchange(traffic.S7Read(1, s7Octets(db, 0, 2)), traffic.S7ReadAnswer(1, traffic.S7Value(0, 0)))
}

func (s s7Client) failToRead(db, offset int, returnCode byte) {
	s.exchange(traffic.S7Read(1, s7Octets(db, offset, 4)), traffic.S7ReadAnswer(1, traffic.S7Failure(returnCode)))
}

func (s s7Client) refuseRead() {
	s.exchange(traffic.S7Read(1, s7Octets(1, 0, 2)), traffic.S7Refusal(1, 0x8104))
}

func (s s7Client) readStatusList(code int) {
	s.exchange(traffic.S7UserRequest(1, 4, 1, traffic.Hex("0011 0000")), traffic.S7UserAnswer(1, 4, 1, code, nil))
}

func (s s7Client) enterPassword(code int) {
	s.exchange(traffic.S7UserRequest(1, 5, 1, []byte("sesame12")), traffic.S7UserAnswer(1, 5, 1, code, nil))
}

func (s s7Client) refuseStop() { s.exchange(traffic.S7Stop(1), traffic.S7Refusal(1, 0xd241)) }

func TestS7PutGet(t *testing.T) {
	const permit = "Permit PUT/GET"
	check(t, []situation{
		{"every read is refused", func(c *traffic.Capture) {
			dialS7(c, hmi).refuseRead()
		}, "failed request.failed", []string{"0x8104", permit}},
		{"the status list works all the same", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.readStatusList(0)
			s.refuseRead()
		}, "failed request.failed", []string{permit}},
		{"TIA Portal works from the same PC", func(c *traffic.Capture) {
			portal := s7Client{c.DialCOTP(otherHMIPort, plc, []byte("SIMATIC-ROOT-ES")...)}
			portal.exchange(traffic.S7Plus(2, traffic.S7PlusRequest(0x04bb, 1, 3)), traffic.S7Plus(2, traffic.S7PlusResponse(0x04bb, 1, 0)))
			dialS7(c, hmi).refuseRead()
		}, "failed request.failed", []string{permit}},
		{"reads have worked", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.read(1)
			s.refuseRead()
		}, "degraded request.failed", []string{"!PUT/GET"}},
		{"reads work on another connection", func(c *traffic.Capture) {
			dialS7(c, otherHMIPort).read(1)
			s := dialS7(c, hmi)
			s.readStatusList(0)
			s.refuseRead()
		}, "failed request.failed", []string{"another connection", "!PUT/GET"}},
		{"only writes are refused", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.read(1)
			s.exchange(traffic.S7Write(2, s7Octets(1, 0, 1), 1), traffic.S7Refusal(2, 0x8104))
		}, "degraded request.failed", []string{"allows writing", "!PUT/GET"}},
	})
}

func TestS7Addresses(t *testing.T) {
	const outOfRange, noSuchObject = 0x05, 0x0a
	check(t, []situation{
		{"no part of the block can be read", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.read(1)
			s.failToRead(24, 60, outOfRange)
		}, "degraded request.failed", []string{"DB24 is at least 64 octets", "optimized"}},
		{"the start of the block was read before", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.read(2)
			s.failToRead(2, 60, outOfRange)
		}, "degraded request.failed", []string{"DB2 is at least 64 octets", "!optimized"}},
		{"it is read later, on another connection", func(c *traffic.Capture) {
			dialS7(c, hmi).failToRead(2, 60, outOfRange)
			dialS7(c, otherHMIPort).read(2)
		}, "failed request.failed", []string{"!optimized"}},
		{"the block is missing", func(c *traffic.Capture) {
			dialS7(c, hmi).failToRead(9, 0, noSuchObject)
		}, "failed request.failed", []string{"DB9 is loaded", "0x0a"}},
		{"the block was there", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.read(9)
			s.failToRead(9, 0, noSuchObject)
		}, "degraded request.failed", []string{"deleted", "!optimized"}},
		{"flags lie in no block", func(c *traffic.Capture) {
			flags := traffic.S7Item(traffic.S7Flags, 0, 9000, 0, traffic.S7Word, 1)
			s := dialS7(c, hmi)
			s.exchange(traffic.S7Read(1, flags), traffic.S7ReadAnswer(1, traffic.S7Failure(outOfRange)))
		}, "failed request.failed", []string{"MW9000", "!optimized"}},
		{"one item of two fails", func(c *traffic.Capture) {
			dialS7(c, hmi).exchange(traffic.S7Read(1, s7Octets(1, 0, 2), s7Octets(3, 0, 2)),
				traffic.S7ReadAnswer(1, traffic.S7Value(0, 0), traffic.S7Failure(noSuchObject)))
		}, "degraded request.failed", []string{"read DB3."}},
	})
}

func TestS7Protection(t *testing.T) {
	check(t, []situation{
		{"no password is given", func(c *traffic.Capture) {
			dialS7(c, hmi).refuseStop()
		}, "failed request.failed", []string{"0xd241", "Give the client the CPU's password"}},
		{"the password is wrong", func(c *traffic.Capture) {
			dialS7(c, hmi).enterPassword(0xd602)
		}, "failed request.failed", []string{"did not accept", "!sesame"}},
		{"STEP 7 asks its user, and goes on", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.refuseStop()
			s.enterPassword(0)
			s.exchange(traffic.S7Stop(2), traffic.S7Answer(2, []byte{0x29}, nil))
		}, "ok", []string{"stopped the CPU"}},
		{"the password is not enough", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.enterPassword(0)
			s.refuseStop()
		}, "degraded request.failed", []string{"had accepted a password"}},
		{"the CPU has no password", func(c *traffic.Capture) { dialS7(c, hmi).enterPassword(0xd605) }, "ok", nil},
	})
}

func TestS7Probes(t *testing.T) {
	check(t, []situation{
		{"a status list that the CPU lacks", func(c *traffic.Capture) { dialS7(c, hmi).readStatusList(0xd401) }, "ok", nil},
		{"a CPU with no status lists, whose reads work", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.readStatusList(0x8104)
			s.read(1)
		}, "ok", nil},
		{"a block that the CPU lacks is asked about and deleted", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.exchange(traffic.S7UserRequest(1, 3, 3, []byte("0A00009B")), traffic.S7UserAnswer(1, 3, 3, 0xd209, nil))
			s.exchange(traffic.S7Control(2, "_DELE", []byte("\x01\x000A00009B")), traffic.S7Refusal(2, 0xd209))
		}, "ok", []string{"!deleted"}},
		{"but it cannot be activated", func(c *traffic.Capture) {
			dialS7(c, hmi).exchange(traffic.S7Control(2, "_INSE", []byte("\x01\x000A00009P")), traffic.S7Refusal(2, 0xd209))
		}, "failed request.failed", []string{"activate DB9"}},
	})
}

func TestS7Setup(t *testing.T) {
	askSetup := func(c *traffic.Capture) s7Client {
		s := s7Client{c.DialCOTP(hmi, plc, 1, 2)}
		s.ask(traffic.S7Job(0, traffic.S7Setup(960), nil))
		return s
	}
	check(t, []situation{
		{"it is refused", func(c *traffic.Capture) {
			askSetup(c).answer(traffic.S7Refusal(0, 0x8104))
		}, "failed setup.association", []string{"0x8104", "PUT/GET"}},
		{"it is refused for want of resources", func(c *traffic.Capture) {
			askSetup(c).answer(traffic.S7Refusal(0, 0x8304))
		}, "failed setup.association", []string{"how many connections", "!rack"}},
		{"a second try works", func(c *traffic.Capture) {
			s := askSetup(c)
			s.answer(traffic.S7Refusal(0, 0x8500))
			s.exchange(traffic.S7Job(1, traffic.S7Setup(240), nil), traffic.S7Answer(1, traffic.S7Setup(240), nil))
			s.read(1)
		}, "ok", nil},
		{"the server resets", func(c *traffic.Capture) { askSetup(c).Server.Reset() }, "failed setup.association", []string{"rack"}},
		{"the server resets, but has taken the same before", func(c *traffic.Capture) {
			dialS7(c, otherHMIPort)
			askSetup(c).Server.Reset()
		}, "failed setup.association", []string{"how many connections", "!rack"}},
		{"the answer is no S7", func(c *traffic.Capture) {
			askSetup(c).answer(traffic.OSIAbort())
		}, "failed setup.wrong_protocol", []string{"does not speak S7"}},
		{"the client skips it, and the CPU hangs up", func(c *traffic.Capture) {
			s := s7Client{c.DialCOTP(hmi, plc, 1, 2)}
			s.ask(traffic.S7Read(1, s7Octets(1, 0, 2)))
			s.Server.Reset()
		}, "failed peer.hung_up", []string{"read of DB1", "no S7 set-up"}},
		{"the client skips it, and the CPU refuses", func(c *traffic.Capture) {
			s7Client{c.DialCOTP(hmi, plc, 1, 2)}.refuseRead()
		}, "failed request.failed", []string{"send the S7 set-up", "PUT/GET"}},
		{"the client skips it, and the server does not mind", func(c *traffic.Capture) {
			s7Client{c.DialCOTP(hmi, plc, 1, 2)}.read(1)
		}, "ok", nil},
		{"the capture lacks it", func(c *traffic.Capture) {
			s := s7Client{c.DialCOTP(hmi, plc, 1, 2)}
			s.Client.Lose(traffic.TPKT(traffic.DT0(traffic.S7Job(0, traffic.S7Setup(240), nil))))
			s.Server.Lose(traffic.TPKT(traffic.DT0(traffic.S7Answer(0, traffic.S7Setup(240), nil))))
			s.refuseRead()
		}, "failed request.failed", []string{"!set-up"}},
		{"its time is not that of the work", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.ask(traffic.S7Read(1, s7Octets(1, 0, 2)))
			c.Wait(40 * ms)
			s.answer(traffic.S7ReadAnswer(1, traffic.S7Value(0, 0)))
		}, "ok", []string{"1 read", "answered in 41 ms"}},
	})
}

func TestS7Sizes(t *testing.T) {
	check(t, []situation{
		{"the answer cannot fit", func(c *traffic.Capture) {
			dialS7(c, hmi).exchange(traffic.S7Read(1, s7Octets(1, 0, 223)), traffic.S7Refusal(1, 0x8500))
		}, "failed request.too_large client", []string{"241", "240", "222 octets of a read"}},
		{"it just fits", func(c *traffic.Capture) {
			dialS7(c, hmi).exchange(traffic.S7Read(1, s7Octets(1, 0, 222)), traffic.S7Refusal(1, 0x8500))
		}, "failed request.failed", []string{"0x8500"}},
		{"too many items", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.read(1)
			s.exchange(traffic.S7Read(2, slices.Repeat([][]byte{s7Octets(1, 0, 2)}, 20)...), traffic.S7Refusal(2, 0x8500))
		}, "degraded request.too_large client", []string{"252", "19 items"}},
		{"the CPU hangs up on a long write", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.ask(traffic.S7Write(1, s7Octets(1, 0, 213), make([]byte, 213)...))
			s.Server.Reset()
		}, "failed request.too_large client", []string{"241", "212 of a write"}},
		{"it hangs up on one that fits", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.ask(traffic.S7Write(1, s7Octets(1, 0, 212), make([]byte, 212)...))
			s.Server.Reset()
		}, "failed peer.hung_up server", nil},
		{"a server that takes more than it agreed to", func(c *traffic.Capture) {
			dialS7(c, hmi).exchange(traffic.S7Read(1, s7Octets(1, 0, 300)), traffic.S7ReadAnswer(1, traffic.S7Value(make([]byte, 300)...)))
		}, "ok", nil},
		{"the PDU outgrows the TPDU", func(c *traffic.Capture) {
			s := s7Client{c.Dial(hmi, plc)}
			size512 := traffic.Param(0xc0, 9)
			s.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0, size512)))
			s.Server.Send(traffic.TPKT(traffic.CC(1, 2, 0, 0, size512)))
			s.exchange(traffic.S7Job(0, traffic.S7Setup(960), nil), traffic.S7Answer(0, traffic.S7Setup(960), nil))
			s.read(1)
			s.ask(traffic.S7Read(2, s7Octets(1, 0, 600)))
			s.Server.Reset()
		}, "failed setup.mismatch", []string{"618", "512"}},
	})
}

func TestS7Drivers(t *testing.T) {
	twoItems := slices.Concat([]byte{5, 2}, s7Octets(7, 0, 1), s7Octets(7, 1, 1))
	unfilled := traffic.S7Job(2, twoItems, traffic.Hex("00040008 01 00040008 02"))
	readAtOnce := func(c *traffic.Capture, jobs int) s7Client {
		s := dialS7(c, hmi)
		for ref := 1; ref <= jobs; ref++ {
			s.ask(traffic.S7Read(ref, s7Octets(1, 0, 2)))
		}
		return s
	}
	answerReads := func(s s7Client, jobs int) {
		for ref := 1; ref <= jobs; ref++ {
			s.answer(traffic.S7ReadAnswer(ref, traffic.S7Value(0, 0)))
		}
	}
	askInVain := func(c *traffic.Capture, times int, pause time.Duration) s7Client {
		s := dialS7(c, hmi)
		s.read(1)
		for range times {
			s.ask(traffic.S7Read(1, s7Octets(1, 0, 2)))
			s.Server.Ack()
			c.Wait(pause)
		}
		goOn(c, 0)
		return s
	}
	shareReference := func(c *traffic.Capture) s7Client {
		s := readAtOnce(c, 1)
		s.ask(traffic.S7Write(1, s7Octets(9, 4, 1), 1))
		answerReads(s, 1)
		s.answer(traffic.S7WriteAnswer(1, 0xff))
		return s
	}
	check(t, []situation{
		{"a write lacks its fill octet", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			s.read(7)
			s.exchange(unfilled, traffic.S7Refusal(2, 0x8104))
		}, "degraded protocol.violation client", []string{"fill octet", "!PUT/GET"}},
		{"the server does not mind", func(c *traffic.Capture) {
			dialS7(c, hmi).exchange(unfilled, traffic.S7WriteAnswer(2, 0xff, 0xff))
		}, "ok", nil},
		{"too many jobs, and the CPU hangs up", func(c *traffic.Capture) {
			readAtOnce(c, 3).Server.Reset()
		}, "failed protocol.violation client", []string{"3 jobs", "allows 1"}},
		{"too many jobs, and the CPU turns one down", func(c *traffic.Capture) {
			s := readAtOnce(c, 2)
			answerReads(s, 1)
			s.answer(traffic.S7Refusal(2, 0x8304))
		}, "degraded request.failed", []string{"2 jobs", "1 job at a time"}},
		{"too many jobs, all served", func(c *traffic.Capture) { answerReads(readAtOnce(c, 3), 3) }, "ok", nil},
		{"jobs pile up at a CPU that hangs", func(c *traffic.Capture) {
			s := dialS7(c, hmi)
			for ref := 1; ref <= 3; ref++ {
				s.ask(traffic.S7Read(ref, s7Octets(1, 0, 2)))
				s.Server.Ack()
				c.Wait(2 * sec)
			}
			s.Client.Close()
		}, "failed peer.hung server", nil},
		{"a driver with one reference polls a CPU that hangs", func(c *traffic.Capture) {
			askInVain(c, 20, 500*ms)
		}, "failed peer.hung server", []string{"19 more requests", "in 10"}},
		{"it tries again after each timeout", func(c *traffic.Capture) {
			askInVain(c, 3, 2*sec).Client.Close()
		}, "failed peer.hung server", []string{"read of DB1.DBX0.0 and 2 more requests", "in 6 s"}},
		{"the CPU comes back", func(c *traffic.Capture) {
			askInVain(c, 2, 2*sec).read(1)
		}, "degraded request.unanswered server", []string{"2 of 4 requests"}},
		{"two jobs share a reference, and the client leaves", func(c *traffic.Capture) {
			s := shareReference(c)
			c.Wait(sec)
			s.Client.Close()
		}, "failed protocol.violation client", []string{"same PDU reference (1)"}},
		{"two jobs share a reference, and work goes on", func(c *traffic.Capture) {
			s := shareReference(c)
			s.read(1)
			s.Client.Close()
		}, "ok", nil},
	})
}

func TestS7Plus(t *testing.T) {
	const createObject, explore, getMulti, initTLS, sessions = 0x04ca, 0x04bb, 0x054c, 0x05b3, 285
	wrongChecksum := traffic.Hex("83ff6f")
	call := func(s s7Client, function, object int, items []byte, result ...byte) {
		s.exchange(traffic.S7Plus(2, traffic.S7PlusRequest(function, 1, object), items),
			traffic.S7Plus(2, traffic.S7PlusResponse(function, 1, result...)))
	}
	dial := func(c *traffic.Capture) s7Client {
		return s7Client{c.DialCOTP(hmi, plc, []byte("SIMATIC-ROOT-HMI")...)}
	}
	check(t, []situation{
		{"the session is refused", func(c *traffic.Capture) {
			call(dial(c), createObject, sessions, nil, wrongChecksum...)
		}, "failed setup.association", []string{"CreateObject", "error -17"}},
		{"a tag no longer fits the program", func(c *traffic.Capture) {
			call(dial(c), getMulti, 0, traffic.Hex("01 05 00 88d0b88001 02 9376 0a"), wrongChecksum...)
		}, "failed request.failed", []string{"DB1/10", "Compile"}},
		{"a tool explores", func(c *traffic.Capture) { call(dial(c), explore, 3, nil, wrongChecksum...) }, "ok", nil},
		{"the client does not trust the CPU", func(c *traffic.Capture) {
			s := dial(c)
			call(s, initTLS, 0, nil, 0)
			s.exchange(clientHello(3), serverHello)
			s.ask(fatalAlert(48))
		}, "failed setup.security", []string{"alert 48", "trust the server's certificate"}},
		{"TLS comes up", func(c *traffic.Capture) {
			s := dial(c)
			call(s, initTLS, 0, nil, 0)
			s.exchange(clientHello(3), slices.Concat(serverHello, changeCipher))
			s.ask(changeCipher)
			s.Client.Close()
		}, "ok", []string{"TLS hides"}},
	})
}
