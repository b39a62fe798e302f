package diagnose_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// The codes of access errors.
const (
	hardwareFault          = 1
	temporarilyUnavailable = 2
	accessDenied           = 3
	typeInconsistent       = 7
	nonExistent            = 10
)

var (
	mmsTrue    = traffic.MMSBool(true)
	mmsWritten = traffic.MMSWritten()
	mmsFailure = traffic.MMSFailure
)

// inAssociation makes a capture in which an association has had a read that worked, before talk.
func inAssociation(talk func(*traffic.Association)) func(*traffic.Capture) {
	return func(c *traffic.Capture) { talk(workingAssociation(c, hmi)) }
}

func workingAssociation(c *traffic.Capture, client string) *traffic.Association {
	a := c.DialMMS(client, plc)
	a.Read("LD/LLN0$ST$Beh$stVal", traffic.MMSInteger(1))
	return a
}

// askInVain adds a request that gets the error object-undefined.
func askInVain(a *traffic.Association, service []byte) {
	const definition, undefined = 2, 1
	id := a.NextID()
	a.Ask(traffic.MMSRequest(id, service))
	a.Tell(traffic.MMSError(id, definition, undefined))
}

func askToAssociate(c *traffic.Capture, password string) traffic.Conn {
	conn := c.DialCOTP(hmi, plc, 0, 1)
	conn.Client.SendTSDU(traffic.OSIConnect(traffic.MMSContext, password, traffic.MMSInitiate(false)))
	return conn
}

func TestTheAssociation(t *testing.T) {
	const noReason, calledTitle, callingTitle, authenticationFailure, authenticationRequired = 1, 7, 3, 13, 14
	refusedWith := func(password string, answer []byte) func(*traffic.Capture) {
		return func(c *traffic.Capture) {
			conn := askToAssociate(c, password)
			conn.Server.SendTSDU(answer)
			conn.Server.Close()
		}
	}
	diagnostic := func(code int) []byte { return traffic.OSIRefuse(traffic.MMSContext, code, nil) }
	check(t, []situation{
		{"a wrong password", refusedWith("sesame", diagnostic(authenticationFailure)),
			"failed setup.association", []string{"ACSE diagnostic 13", "with a password", "Check the password", "!sesame"}},
		{"no password", refusedWith("", diagnostic(authenticationRequired)), "failed setup.association", []string{"no password", "Turn on authentication"}},
		{"the server's title", refusedWith("", diagnostic(calledTitle)), "failed setup.association", []string{"1.1.1.999.1", "server's own AP title"}},
		{"the client's title", refusedWith("", diagnostic(callingTitle)), "failed setup.association", []string{"list of peers"}},
		{"the session selector", refusedWith("", traffic.Hex("0c03 320181")), "failed setup.association", []string{"session reason 129", "S-selector"}},
		{"congestion", refusedWith("", traffic.Hex("0c03 320183")), "failed setup.association server", []string{"how many associations"}},
		{"an abort for an answer", refusedWith("", traffic.OSIAbort()), "failed setup.association", []string{"with an abort", "gave no reason"}},
		{"a close for an answer", func(c *traffic.Capture) { askToAssociate(c, "sesame").Server.Close() },
			"failed setup.association", []string{"closed", "Check the password first"}},
		{"no reason", refusedWith("", diagnostic(noReason)), "failed setup.association", []string{"Compare the AP titles"}},
		{"no reason, after the same was accepted", func(c *traffic.Capture) {
			workingAssociation(c, "192.0.2.10:50000")
			refusedWith("", diagnostic(noReason))(c)
		}, "failed setup.association", []string{"accepted the same", "!Compare"}},
		{"no reason, with a password that may differ", func(c *traffic.Capture) {
			workingAssociation(c, "192.0.2.10:50000")
			refusedWith("sesame", diagnostic(noReason))(c)
		}, "failed setup.association", []string{"password first", "!accepted the same"}},
	})
}

func TestAbortsOfAnAssociation(t *testing.T) {
	protocolError := traffic.Hex("1903 110105")
	check(t, []situation{
		{"by the server, with a request waiting", inAssociation(func(a *traffic.Association) {
			a.Ask(traffic.MMSRead(a.NextID(), "LD/A"))
			a.Server.SendTSDU(traffic.OSIAbort())
			a.Server.Close()
		}), "failed peer.aborted server", []string{"after the read of LD/A"}},
		{"by the client, for a fault", inAssociation(func(a *traffic.Association) {
			a.Client.SendTSDU(protocolError)
			a.Client.Close()
		}), "failed peer.aborted", []string{"session protocol error", "what the server sent"}},
		{"by the client, as its way to leave", inAssociation(func(a *traffic.Association) {
			a.Client.SendTSDU(traffic.OSIAbort())
			a.Server.Close()
		}), "ok", []string{"1 read"}},
		{"by the server, after a conclude", inAssociation(func(a *traffic.Association) {
			a.Ask(traffic.BER(0x8b))
			a.Tell(traffic.BER(0x8c))
			a.Server.SendTSDU(traffic.OSIAbort())
			a.Server.Close()
		}), "ok", nil},
		{"by the client, which has waited in vain", func(c *traffic.Capture) {
			a := workingAssociation(c, hmi)
			a.Ask(traffic.MMSRead(a.NextID(), "LD/A"))
			a.Server.Ack()
			c.Wait(10 * sec)
			a.Client.SendTSDU(traffic.OSIAbort())
			a.Client.Close()
			a.Server.Ack()
		}, "failed peer.hung server", []string{"read of LD/A"}},
	})
}

func TestFailedMMSRequests(t *testing.T) {
	read := func(name string, code int) func(*traffic.Capture) {
		return inAssociation(func(a *traffic.Association) { a.Read(name, mmsFailure(code)) })
	}
	write := func(name string, code int) func(*traffic.Capture) {
		return inAssociation(func(a *traffic.Association) { a.Write(name, mmsTrue, mmsFailure(code)) })
	}
	readSet := func(name string, results ...[]byte) func(*traffic.Capture) {
		return inAssociation(func(a *traffic.Association) {
			a.Call(traffic.BER(0xa4, traffic.BER(0xa1, traffic.MMSListName(name))), traffic.BER(0xa4, traffic.BER(0xa1, results...)))
		})
	}
	unasked := func(code int) func(*traffic.Capture) {
		return inAssociation(func(a *traffic.Association) { a.Tell(traffic.MMSReadResponse(99, mmsFailure(code))) })
	}
	const degraded = "degraded request.failed"
	set := traffic.MMSName("ICC/Set")
	lookUp, remove := traffic.BER(0xac, set), traffic.BER(0xad, traffic.BER(0xa1, set))
	define := traffic.BER(0xab, set, traffic.MMSVariables("ICC/A"))
	denied := mmsFailure(accessDenied)

	check(t, []situation{
		{"a missing object", read("LD/A$ST$X", nonExistent), degraded, []string{"1 of 2", "LD/A$ST$X", "code 10", "Check the name"}},
		{"nothing works", func(c *traffic.Capture) { c.DialMMS(hmi, plc).Read("LD/A", mmsFailure(nonExistent)) }, "failed request.failed", nil},
		{"a name space that is missing", read("LD/A$EX$X$dataNs", nonExistent), "ok", nil},
		{"settings outside an edit", read("LD/A$SE$X", temporarilyUnavailable), "ok", nil},
		{"a setting that is missing", read("LD/A$SE$X", nonExistent), degraded, nil},
		{"the owner of an old block", read("LD/LLN0$BR$brcb01$Owner", nonExistent), "ok", nil},
		{"a probe whose request was not captured", unasked(temporarilyUnavailable), "ok", nil},
		{"a fault whose request was not captured", unasked(hardwareFault), degraded, []string{"hardware-fault"}},
		{"a wrong type", write("LD/A$SP$X", typeInconsistent), degraded, []string{"data type"}},
		{"a status is written", write("LD/A$ST$X", accessDenied), degraded, []string{"cannot be written"}},
		{"a block with no instance number", write("LD/LLN0$RP$urcb$RptEna", nonExistent), degraded, []string{"instance number"}},
		{"no free transfer set", read("ICC/Next_DSTransfer_Set", temporarilyUnavailable), degraded, []string{"free transfer set"}},
		{"the head of a TASE.2 data set", readSet("ICC/Set", denied, denied, mmsTrue), "ok", nil},
		{"a point of a TASE.2 data set", readSet("ICC/Set", denied, mmsTrue, denied), degraded, []string{"member 3 of 3", "bilateral"}},
		{"a whole TASE.2 data set", readSet("ICC/Set", denied, denied), degraded, nil},
		{"the head of an IEC 61850 data set", readSet("LD/LLN0$Set", denied, mmsTrue), degraded, nil},
		{"delete and look before define", inAssociation(func(a *traffic.Association) {
			askInVain(a, remove)
			askInVain(a, lookUp)
			a.Call(define, traffic.BER(0x8b))
		}), "ok", []string{"defined the data set ICC/Set"}},
		{"a data set that stays missing", inAssociation(func(a *traffic.Association) { askInVain(a, lookUp) }),
			degraded, []string{"ICC/Set does not exist"}},
		{"a member is missing", inAssociation(func(a *traffic.Association) { askInVain(a, define) }),
			degraded, []string{"A member of the data set"}},
	})
}

func TestControls(t *testing.T) {
	const breaker, other = "LD/CSWI1$CO$Pos", "LD/CSWI2$CO$Pos"
	const operate, interlocked, byCancel, timeLimitOver = breaker + "$Oper", 10, 15, 16
	const failed = "failed request.control"
	command := traffic.Command(mmsTrue, time.Unix(1700000000, 0))
	check(t, []situation{
		{"select, operate and a positive termination", inAssociation(func(a *traffic.Association) {
			a.Write(breaker+"$SBOw", command, mmsWritten)
			a.Write(operate, command, mmsWritten)
			a.Tell(traffic.MMSInformation(traffic.MMSVariables(operate), command))
		}), "ok", []string{"1 switching command", "switched on (closed) " + breaker, "!report"}},
		{"the reason, then the refusal", inAssociation(func(a *traffic.Association) {
			a.Write(operate, command, mmsFailure(accessDenied), traffic.ControlError(operate, interlocked, nil))
		}), failed, []string{"refused the command to " + breaker, "blocked-by-interlocking (AddCause 10)", "CILO", "!In all"}},
		{"the refusal, then the reason", inAssociation(func(a *traffic.Association) {
			a.Write(operate, command, mmsFailure(accessDenied))
			a.Tell(traffic.ControlError(operate, interlocked, nil))
		}), failed, []string{"refused", "AddCause 10", "!In all"}},
		{"a reason that names the object in another form", inAssociation(func(a *traffic.Association) {
			a.Write(operate, command, mmsFailure(accessDenied), traffic.ControlError("LD/CSWI1.Pos", interlocked, nil))
		}), failed, []string{breaker, "AddCause 10", "!In all"}},
		{"no reason, twice", inAssociation(func(a *traffic.Association) {
			a.Write(operate, command, mmsFailure(accessDenied))
			a.Write(operate, command, mmsFailure(accessDenied))
		}), failed, []string{"sent no AddCause", "In all, 2"}},
		{"a second try works", inAssociation(func(a *traffic.Association) {
			a.Write(operate, command, mmsFailure(accessDenied))
			a.Write(operate, command, mmsWritten)
		}), failed, []string{"A later command to it was accepted"}},
		{"a negative termination", func(c *traffic.Capture) {
			a := workingAssociation(c, hmi)
			a.Write(operate, command, mmsWritten)
			c.Wait(20 * sec)
			a.Tell(traffic.ControlError(operate, timeLimitOver, command))
		}, failed, []string{"accepted, but failed 20 s later", "time-limit-over"}},
		{"a negative termination, after a command to another switch", func(c *traffic.Capture) {
			a := workingAssociation(c, hmi)
			a.Write(operate, command, mmsWritten)
			c.Wait(20 * sec)
			a.Write(other+"$Oper", command, mmsWritten)
			a.Tell(traffic.ControlError(operate, timeLimitOver, command))
		}, failed, []string{breaker + " was accepted, but then failed", "!CSWI2"}},
		{"a command that its client cancels", inAssociation(func(a *traffic.Association) {
			a.Write(operate, command, mmsWritten)
			a.Write(breaker+"$Cancel", command, mmsWritten)
			a.Tell(traffic.ControlError(operate, byCancel, command))
		}), "ok", []string{"!switched on"}},
		{"a select by a read", inAssociation(func(a *traffic.Association) { a.Read(breaker+"$SBO", traffic.MMSText(breaker)) }), "ok", nil},
		{"that gets an empty name", inAssociation(func(a *traffic.Association) { a.Read(breaker+"$SBO", traffic.MMSText("")) }),
			failed, []string{"select of " + breaker, "no other client"}},
		{"that gets an error", inAssociation(func(a *traffic.Association) { a.Read(breaker+"$SBO", mmsFailure(nonExistent)) }),
			failed, []string{"select of " + breaker, "ctlModel"}},
		{"a tool reads everything", inAssociation(func(a *traffic.Association) {
			a.Read(operate, command)
			a.Read(breaker+"$SBO", traffic.MMSText(""))
		}), "ok", nil},
		{"and selects later", func(c *traffic.Capture) {
			a := workingAssociation(c, hmi)
			a.Read(operate, command)
			c.Wait(10 * sec)
			a.Read(breaker+"$SBO", traffic.MMSText(""))
		}, failed, nil},
	})
}

func TestReportControlBlocks(t *testing.T) {
	const block, earlierClient = "LD/LLN0$RP$urcb01", "192.0.2.10:50000"
	const inUse = "failed request.in_use"
	busy := mmsFailure(temporarilyUnavailable)
	enable := func(a *traffic.Association, name string, result []byte) { a.Write(name+"$RptEna", mmsTrue, result) }
	check(t, []situation{
		{"it is busy", inAssociation(func(a *traffic.Association) { enable(a, block, busy) }), inUse, []string{block, "Most likely another"}},
		{"the next instance is free", inAssociation(func(a *traffic.Association) {
			enable(a, block, busy)
			enable(a, "LD/LLN0$RP$urcb02", mmsWritten)
		}), "ok", []string{"enabled the reports of LD/LLN0$RP$urcb02"}},
		{"only another block is free", inAssociation(func(a *traffic.Association) {
			enable(a, block, busy)
			enable(a, "LD/LLN0$BR$brcb01", mmsWritten)
		}), "degraded request.in_use", nil},
		{"it comes free", func(c *traffic.Capture) {
			a := workingAssociation(c, hmi)
			enable(a, block, busy)
			c.Wait(30 * sec)
			enable(a, block, mmsWritten)
		}, "degraded request.in_use", []string{"only 30 s later"}},
		{"it was read as free", inAssociation(func(a *traffic.Association) {
			a.Read(block+"$RptEna", traffic.MMSBool(false))
			enable(a, block, mmsFailure(accessDenied))
		}), "degraded request.failed", []string{"reserves it first"}},
		{"it was read as free, and is busy", inAssociation(func(a *traffic.Association) {
			a.Read(block+"$RptEna", traffic.MMSBool(false))
			enable(a, block, busy)
		}), inUse, []string{"showed it off", "must be reserved first"}},
		{"its holder changes a setting", inAssociation(func(a *traffic.Association) {
			enable(a, block, mmsWritten)
			a.Write(block+"$IntgPd", traffic.MMSUnsigned(1000), busy)
		}), "degraded request.failed", []string{"Turn the report block off"}},
		{"its holder since before the capture changes a setting", func(c *traffic.Capture) {
			a := &traffic.Association{Conn: c.Join(hmi, plc)}
			a.Tell(traffic.Report{ID: block, Included: "1", Values: [][]byte{mmsTrue}}.PDU())
			a.Write(block+"$IntgPd", traffic.MMSUnsigned(1000), busy)
		}, "degraded request.failed", []string{"Turn the report block off"}},
		{"this client's other connection holds it", func(c *traffic.Capture) {
			enable(workingAssociation(c, earlierClient), block, mmsWritten)
			enable(workingAssociation(c, hmi), block, busy)
		}, inUse, []string{"It is still held by this client's other connection"}},
		{"this client's earlier connection was reset", func(c *traffic.Capture) {
			earlier := workingAssociation(c, earlierClient)
			enable(earlier, block, mmsWritten)
			earlier.Client.Reset()
			goOn(c, 10*time.Minute)
			enable(workingAssociation(c, hmi), block, busy)
		}, inUse, []string{"Most likely", "earlier connection", "or else another client"}},
		{"this client's earlier connection concluded", func(c *traffic.Capture) {
			earlier := workingAssociation(c, earlierClient)
			enable(earlier, block, mmsWritten)
			earlier.Conclude()
			enable(workingAssociation(c, hmi), block, busy)
		}, inUse, []string{"!this client's"}},
		{"the block names another owner", func(c *traffic.Capture) {
			enable(workingAssociation(c, earlierClient), block, mmsWritten)
			a := workingAssociation(c, hmi)
			a.Read(block+"$RptEna", mmsTrue)
			a.Read(block+"$Owner", traffic.MMSOctets(192, 0, 2, 31, 0, 0))
			enable(a, block, busy)
		}, inUse, []string{"held by 192.0.2.31"}},
	})
}

// withLimits opens an association in which the server agrees to that PDU size, and two outstanding requests.
func withLimits(c *traffic.Capture, size int) *traffic.Association {
	a := &traffic.Association{Conn: askToAssociate(c, "")}
	limits := traffic.BER(0xa9, traffic.BERInt(0x80, size), traffic.BERInt(0x81, 2), traffic.BERInt(0x82, 2))
	a.Server.SendTSDU(traffic.OSIAccept(traffic.MMSContext, limits))
	a.Read("LD/A", mmsTrue)
	return a
}

func TestMMSLimits(t *testing.T) {
	const resource, other, massStorage, invalidArgument, tooManyOutstanding = 3, 0, 3, 4, 6
	long := traffic.MMSRead(9, slices.Repeat([]string{"LD/Name"}, 20)...)
	longSize := fmt.Sprint(len(long), " octets")
	reject := func(code int) []byte { return traffic.BER(0xa4, traffic.BERInt(0x80, 9), traffic.BERInt(0x81, code)) }
	answered := func(size int, request, answer []byte) func(*traffic.Capture) {
		return func(c *traffic.Capture) {
			a := withLimits(c, size)
			a.Ask(request)
			a.Tell(answer)
		}
	}
	threeAtOnce := func(lastAnswer []byte) func(*traffic.Capture) {
		return func(c *traffic.Capture) {
			a := withLimits(c, 200)
			for id := 7; id <= 9; id++ {
				a.Ask(traffic.MMSRead(id, "LD/A"))
			}
			a.Tell(lastAnswer)
			a.Tell(traffic.MMSReadResponse(7, mmsTrue))
			a.Tell(traffic.MMSReadResponse(8, mmsTrue))
		}
	}
	longAnswer := func(c *traffic.Capture) *traffic.Association {
		a := withLimits(c, 200)
		a.Read("LD/B", traffic.MMSOctets(make([]byte, 300)...))
		return a
	}
	const tooLarge = "degraded request.too_large client"

	check(t, []situation{
		{"the answer does not fit", answered(200, traffic.MMSRead(9, "LD/B"), traffic.MMSError(9, resource, other)),
			tooLarge, []string{"read of LD/B", "200 octets", "short of memory", "PDU size at the server"}},
		{"another resource is lacking", answered(200, traffic.MMSRead(9, "LD/B"), traffic.MMSError(9, resource, massStorage)),
			"degraded request.failed", nil},
		{"a long request is rejected", answered(len(long)-1, long, reject(invalidArgument)),
			tooLarge, []string{longSize, fmt.Sprint("size is ", len(long)-1)}},
		{"a request that just fits is rejected", answered(len(long), long, reject(invalidArgument)), "degraded request.failed", nil},
		{"a long request is answered", answered(200, long, traffic.MMSReadResponse(9, mmsTrue)), "ok", nil},
		{"the server closes on a long request", func(c *traffic.Capture) {
			a := withLimits(c, 200)
			a.Ask(long)
			a.Server.Close()
		}, "failed request.too_large client", []string{longSize, "server closed"}},
		{"a long request is ignored", func(c *traffic.Capture) {
			a := withLimits(c, 200)
			a.Ask(long)
			a.Server.Ack()
			goOn(c, 20*sec)
		}, "failed request.too_large client", []string{"no answer"}},
		{"the client aborts on a long answer", func(c *traffic.Capture) {
			a := longAnswer(c)
			a.Client.SendTSDU(traffic.OSIAbort())
			a.Client.Close()
		}, "failed request.too_large server", []string{"read response", "size is 200"}},
		{"the client takes a long answer", func(c *traffic.Capture) { longAnswer(c).Conclude() }, "ok", nil},
		{"too many are outstanding", threeAtOnce(reject(tooManyOutstanding)), tooLarge, []string{"3 outstanding, but 2 were agreed"}},
		{"the one too many is ignored", func(c *traffic.Capture) {
			threeAtOnce(traffic.MMSInformation(traffic.MMSVariables("LD/A"), mmsTrue))(c)
			goOn(c, 20*sec)
		}, "failed request.too_large client", []string{"3 outstanding", "no answer"}},
		{"they pile up at a server that hangs", func(c *traffic.Capture) {
			a := withLimits(c, 200)
			for range 3 {
				a.Ask(traffic.MMSRead(a.NextID(), "LD/A"))
				a.Server.Ack()
				c.Wait(100 * ms)
			}
			goOn(c, 20*sec)
		}, "failed peer.hung server", nil},
		{"the server takes more than it agreed to", threeAtOnce(traffic.MMSReadResponse(9, mmsTrue)), "ok", nil},
	})
}
