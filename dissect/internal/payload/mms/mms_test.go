package mms_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var (
	ber, data = traffic.BER, traffic.OSIData
	on        = ber(0x83, []byte{1})
	x400      = traffic.Hex("56000106")
)

func text(tag int, s string) []byte { return ber(tag, []byte(s)) }

// dialogue is a healthy conversation, with the line of each PDU.
var dialogue = []struct {
	tsdu []byte
	line string
}{
	{
		traffic.OSIConnect(traffic.MMSContext, "sesame", traffic.MMSInitiate(false)),
		"ACSE AARQ to 1.1.1.999.1 with credentials  MMS initiate_request PDU size 65000",
	},
	{traffic.OSIAccept(traffic.MMSContext, traffic.MMSInitiate(true)), "ACSE AARE accepted  MMS initiate_response PDU size 65000 in 1 ms"},
	{data(traffic.MMSRead(1, "LD/XCBR1$ST", "Version")), "MMS confirmed_request read LD/XCBR1$ST, Version"},
	{data(traffic.MMSReadResponse(1, on, on)), "MMS confirmed_response read LD/XCBR1$ST, Version [true, true] in 1 ms"},
	{data(traffic.MMSWrite(200, "LD/A", on)), "MMS confirmed_request write LD/A [true]  [changes device]"},
	{data(traffic.MMSResponse(200, ber(0xa5, ber(0x81)))), "MMS confirmed_response write LD/A in 1 ms"},
	{data(traffic.MMSRequest(3, ber(0x82))), "MMS confirmed_request identify"},
	{data(traffic.MMSResponse(3, ber(0xa2, text(0x80, "V"), text(0x81, "M"), text(0x82, "1.0")))), "MMS confirmed_response identify V M 1.0 in 1 ms"},
	{data(traffic.MMSRequest(4, ber(0xa1, ber(0xa0, traffic.BERInt(0x80, 0)), ber(0xa1, text(0x81, "LD"))))), "MMS confirmed_request getNameList LD"},
	{
		data(traffic.MMSResponse(4, ber(0xa1, ber(0xa0, text(0x1a, "A"), text(0x1a, "B"))))),
		"MMS confirmed_response getNameList LD (names: 2) [A, B] more follow in 1 ms",
	},
	{data(traffic.MMSRequest(5, ber(0xbf4c, text(0x19, "a.cfg")))), "MMS confirmed_request fileDelete a.cfg  [changes device]"},
	{data(traffic.MMSResponse(5, ber(0x9f4c))), "MMS confirmed_response fileDelete a.cfg in 1 ms"},
	{data(traffic.MMSRequest(6, ber(0xad, ber(0xa1, traffic.MMSName("LD/Set"))))), "MMS confirmed_request deleteNamedVariableList LD/Set  [changes device]"},
	{data(traffic.MMSResponse(6, ber(0xad))), "MMS confirmed_response deleteNamedVariableList LD/Set in 1 ms"},
	{data(ber(0xa3, ber(0xa0, ber(0xa1, traffic.MMSName("RPT")), ber(0xa0, on)))), "MMS unconfirmed informationReport RPT [RPT[0]: true]"},
	{data(ber(0xa3, ber(0xa0, traffic.MMSVariables("D/X"), ber(0xa0, traffic.MMSFailure(1))))), "MMS unconfirmed informationReport D/X (hardware-fault)"},
	{data(ber(0x8b)), "MMS conclude_request"},
	{data(ber(0x8c)), "MMS conclude_response in 1 ms"},
	{traffic.Hex("0910 c10e 610c 300a 020101 a005 6203 800100"), "ACSE RLRQ"},
	{traffic.Hex("0a10 c10e 610c 300a 020101 a005 6303 800100"), "ACSE RLRE"},
}

func tsdus() (all [][]byte) {
	for _, step := range dialogue {
		all = append(all, step.tsdu)
	}
	return all
}

func associated(t *testing.T) *payloadtest.Flow {
	f := payloadtest.New(t)
	f.Client(dialogue[0].tsdu)
	f.Server(dialogue[1].tsdu)
	return f
}

func TestHealthyDialogue(t *testing.T) {
	f := payloadtest.New(t)
	for i, step := range dialogue {
		payloadtest.Equal(t, f.Send(record.Side(i%2), payloadtest.TSDU, step.tsdu), step.line)
		if strings.Contains(f.Fields, "sesame") {
			t.Errorf("the password shows: %s", f.Fields)
		}
	}
	status := f.Finish(true)
	payloadtest.Equal(t, status.Payload, "mms")
	f.WantFields("requests=8", "errors=0", "changes=3")
	f.WantFindings()
}

func TestWithoutTheAssociation(t *testing.T) {
	read := traffic.MMSRead(7, "LD/A")
	indefinite := slices.Concat(traffic.Hex("0100 0100 6180 3080 020103 a080"), read, make([]byte, 6))
	for _, tsdu := range [][]byte{data(read), read, indefinite} {
		f := payloadtest.New(t)
		f.Client(tsdu)
		f.WantFields("mms.invoke_id=7", "mms.service=4", "mms.objects=LD/A")
	}
}

func TestOtherApplicationsAreNotMMS(t *testing.T) {
	f := payloadtest.New(t)
	remoteOperation := ber(0xa1, traffic.BERInt(2, 1), traffic.BERInt(2, 4))
	payloadtest.Equal(t, f.Client(data(remoteOperation)), "session data")
	payloadtest.Equal(t, f.Status().Payload, "osi")

	f = payloadtest.New(t)
	payloadtest.Equal(t, f.Client(traffic.OSIConnect(x400, "", nil)), "ACSE AARQ x400 to 1.1.1.999.1")
	payloadtest.Equal(t, f.Client(dialogue[2].tsdu), "session data")
	payloadtest.Equal(t, f.Client(traffic.Hex("0100 1903 320100")), "session activity interrupt")
	status := f.Finish(true)
	payloadtest.Equal(t, status.Payload, "x400")
	f.WantFindings()
}

func TestFailures(t *testing.T) {
	for name, c := range map[string]struct {
		answer        []byte
		line, finding string
	}{
		"access": {
			traffic.MMSReadResponse(1, on, traffic.MMSFailure(10)), "MMS confirmed_response read LD/A, LD/B [true] #2 (object-non-existent) in 1 ms",
			"note mms.access_error: request failed: read LD/B (object-non-existent, code 10; name 2 of 2)",
		},
		"error": {
			traffic.MMSError(1, 7, 3), "MMS confirmed_error read LD/A, LD/B (object-access-denied) in 1 ms",
			"note mms.error: request failed: read LD/A (object-access-denied, code 7.3)",
		},
		"vague error": {
			traffic.MMSError(1, 3, 0), "MMS confirmed_error read LD/A, LD/B (resource) (other) in 1 ms",
			"note mms.error: request failed: read LD/A (resource: other, code 3.0)",
		},
		"reject": {
			ber(0xa4, traffic.BERInt(0x80, 1), traffic.BERInt(0x81, 1)), "MMS reject read LD/A, LD/B (confirmed-requestPDU) (unrecognized-service) in 1 ms",
			"warning mms.reject",
		},
		"reject without an id": {ber(0xa4, traffic.BERInt(0x85, 1)), "MMS reject (pdu-error) (invalid-pdu)", "warning mms.reject"},
		"no invoke id":         {ber(0xa1, ber(0xa4)), "session data", "error mms.malformed"},
		"length too great":     {traffic.Hex("a107 020101 a47f a100"), "MMS confirmed_response read LD/A, LD/B in 1 ms", "error mms.malformed"},
	} {
		t.Run(name, func(t *testing.T) {
			f := associated(t)
			f.Client(data(traffic.MMSRead(1, "LD/A", "LD/B")))
			payloadtest.Equal(t, f.Server(data(c.answer)), c.line)
			f.Finish(true)
			f.WantFindings(c.finding)
		})
	}
}

func TestCutNameIsLeftOut(t *testing.T) {
	f := associated(t)
	f.Out.Partial = true
	tsdu := data(traffic.MMSRead(1, "LD/A", "LD/Breaker10"))
	payloadtest.Equal(t, f.Client(tsdu[:len(tsdu)-1]), "MMS confirmed_request read LD/A (and others) [partial]")
}

func TestFailureInALongListIsNamed(t *testing.T) {
	var names []string
	for i := range 386 {
		names = append(names, fmt.Sprint("Domain/Point", i+1))
	}
	f := associated(t)
	f.Client(data(traffic.MMSRead(1, names...)))
	f.Server(data(traffic.MMSReadResponse(1, slices.Repeat(on, 384), traffic.MMSFailure(10), on)))
	f.WantFields("mms.objects_incomplete=true", "mms.failures.position=385", "mms.failures.object=Domain/Point385")
	f.WantFindings("note mms.access_error: request failed: read Domain/Point385 (object-non-existent, code 10; name 385 of 386)")
}

func TestCutEverywhere(t *testing.T) { payloadtest.CutEverywhere(t, payloadtest.TSDU, tsdus()...) }

func TestNoAllocations(t *testing.T) {
	work := tsdus()[2:] // the association keeps what it was asked for, once for a connection
	read := data(traffic.MMSRead(1, "LD/A"))
	failing := [][]byte{read, data(traffic.MMSError(1, 7, 2)), read, data(traffic.MMSReadResponse(1, traffic.MMSFailure(10)))}
	payloadtest.WantNoAllocations(t, slices.Concat(work, failing)...)
}

func FuzzMMS(f *testing.F) {
	payloadtest.Fuzz(f, payloadtest.TSDU, append(tsdus(), traffic.OSIAbort(), traffic.OSIRefuse(traffic.MMSContext, 13, nil),
		data(traffic.MMSError(1, 7, 2)), data(ber(0xa4, traffic.BERInt(0x80, 1), traffic.BERInt(0x81, 1))))...)
}
