package pdu

import (
	"bytes"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var wrap, number, name = traffic.BER, traffic.BERInt, traffic.MMSName

func text(tag int, s string) []byte { return wrap(tag, []byte(s)) }

func parse(t *testing.T, octets []byte) *PDU {
	t.Helper()
	var p ber.Parser
	m := new(PDU)
	if !m.Parse(&p, octets) || p.Damaged {
		t.Fatalf("%x does not parse", octets)
	}
	return m
}

var outlines = []struct {
	octets  []byte
	kind    Kind
	id      uint32
	problem string
}{
	{traffic.MMSRead(70000, "A"), ConfirmedRequest, 70000, ""},
	{wrap(0xa0, number(2, 1), wrap(0x30), wrap(0x82)), ConfirmedRequest, 1, ""}, // with modifiers
	{traffic.MMSReadResponse(2), ConfirmedResponse, 2, ""},
	{traffic.MMSError(3, 7, 2), ConfirmedError, 3, "object-non-existent, code 7.2"},
	{traffic.MMSError(3, 3, 0), ConfirmedError, 3, "resource: other, code 3.0"},
	{traffic.MMSError(3, 12, 99), ConfirmedError, 3, "others: unknown, code 12.99"},
	{traffic.MMSInformation(traffic.MMSVariables("A")), Unconfirmed, 0, ""},
	{wrap(0xa4, number(0x80, 4), number(0x81, 6)), Reject, 4, "confirmed-requestPDU: max-serv-outstanding-exceeded, code 1.6"},
	{wrap(0xa4, number(0x85, 1)), Reject, 0, "pdu-error: invalid-pdu, code 5.1"},
	{number(0x85, 5), CancelRequest, 5, ""},
	{wrap(0xa7, number(0x80, 5), wrap(0xa1, wrap(0xa0, number(0x8a, 2)))), CancelError, 5, "cancel-not-possible, code 10.2"},
	{traffic.MMSInitiate(true), InitiateResponse, 0, ""},
	{wrap(0xaa, wrap(0xa0, number(0x88, 1))), InitiateError, 0, "version-incompatible, code 8.1"},
	{wrap(0x8b), ConcludeRequest, 0, ""},
}

func TestOutlines(t *testing.T) {
	for _, test := range outlines {
		m := parse(t, test.octets)
		problem := ""
		if m.Problem().Exists() {
			problem = m.Problem().String()
		}
		if m.Kind != test.kind || m.ID != test.id || problem != test.problem {
			t.Errorf("%x: got kind %d, id %d, %q", test.octets, m.Kind, m.ID, problem)
		}
	}
}

func TestWhatIsNoPDU(t *testing.T) {
	for what, octets := range map[string][]byte{
		"nothing":                   nil,
		"an unknown kind":           wrap(0xae),
		"octets after it":           append(wrap(0x8b), 0),
		"no invoke id":              wrap(0xa0, wrap(0xa4)),
		"no service":                wrap(0xa0, number(2, 1)),
		"an error with no class":    wrap(0xa2, number(0x80, 1), wrap(0xa2)),
		"an initiate with no limit": wrap(0xa8, number(0x80, 1000)),
		"a conclude with content":   number(0x8b, 1),
	} {
		if new(PDU).Parse(new(ber.Parser), octets) {
			t.Errorf("%s passes", what)
		}
	}
}

func TestLimits(t *testing.T) {
	got := parse(t, traffic.MMSInitiate(false)).Initiate().Limits()
	if got != (Limits{MaxSize: 65000, OutstandingCalling: 5, OutstandingCalled: 5, Nesting: 10, Version: 1}) {
		t.Errorf("got %+v", got)
	}
}

func readOfPart(access ...[]byte) []byte {
	return wrap(0xa4, wrap(0xa1, wrap(0xa0, wrap(0x30, wrap(0xa0, name("D/A")), wrap(0xa5, access...)))))
}

var requests = []struct {
	service []byte
	objects string
	changes bool
}{
	{wrap(0xa4, wrap(0x80, []byte{1}), wrap(0xa1, traffic.MMSVariables("D/A", "B"))), "D/A B", false},
	{wrap(0xa4, wrap(0xa1, traffic.MMSListName("D/Set"))), "D/Set", false},
	{wrap(0xa4, wrap(0xa1, wrap(0xa0, wrap(0x30, wrap(0xa1, number(0x80, 7)))))), "(unnamed)", false},
	{readOfPart(number(0x82, 2)), "D/A[2]", false},
	{readOfPart(wrap(0xa3, number(0x80, 2), number(0x81, 3))), "D/A[2..4]", false},
	{readOfPart(wrap(0xa0, number(0x81, 2), wrap(0x30, text(0x81, "mag")))), "D/A[2]$mag", false},
	{readOfPart(text(0x81, "q"), text(0x81, "t")), "D/A(parts)", false},
	{wrap(0xa5, traffic.MMSVariables("D/A"), wrap(0xa0, traffic.MMSBool(true))), "D/A", true},
	{wrap(0xa1, wrap(0xa0, number(0x80, 0)), wrap(0xa1, text(0x81, "D"))), "D", false},
	{wrap(0xa6, wrap(0xa0, name("D/A"))), "D/A", false},
	{wrap(0xab, name("D/Set"), traffic.MMSVariables("D/A")), "D/Set", true},
	{wrap(0xad, wrap(0xa1, name("D/One"), name("D/Two"))), "D/One D/Two", true},
	{wrap(0xbf29, text(0x80, "Main")), "Main", true},
	{wrap(0xbf48, wrap(0xa0, text(0x19, "a.cfg")), number(0x81, 0)), "a.cfg", false}, // fileOpen only reads
	{wrap(0xbf2e, wrap(0xa1, text(0x19, "here")), wrap(0xa2, text(0x19, "there"))), "here there", true},
	{wrap(0xbf4c, text(0x19, "a.cfg")), "a.cfg", true},
}

func TestWhatARequestNamesAndChanges(t *testing.T) {
	for _, test := range requests {
		service := parse(t, traffic.MMSRequest(1, test.service)).Service
		var objects []string
		sound := EachObject(service.Tag.Number(), service.Content, func(o Object) { objects = append(objects, string(o.AppendPath(nil))) })
		changes := Change(service.Tag.Number()) != ""
		if !sound || strings.Join(objects, " ") != test.objects || changes != test.changes {
			t.Errorf("%s: got %q, sound %v, changes %v", ServiceName(service.Tag.Number()), objects, sound, changes)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, test := range outlines {
		f.Add(test.octets)
	}
	for _, test := range requests {
		f.Add(traffic.MMSRequest(1, test.service))
	}
	f.Fuzz(func(t *testing.T, octets []byte) {
		var m PDU
		if !m.Parse(new(ber.Parser), octets) {
			return
		}
		if ProblemNumbered(m.Problem().Number()) != m.Problem() {
			t.Errorf("%+v does not survive as a number", m.Problem())
		}
		EachObject(m.Service.Tag.Number(), m.Service.Content, func(o Object) {
			if !bytes.Contains(octets, o.Item) || len(o.AppendPath(nil)) == 0 {
				t.Errorf("%x names %+v", octets, o)
			}
		})
	})
}
