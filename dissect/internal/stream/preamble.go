package stream

import (
	"bytes"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxPreamble is the most octets of one message that are held to find its end.
const maxPreamble = 8 << 10

// Preamble steps over the handshake of a proxy, or whatever else comes before a connection's first PDU.
type Preamble struct {
	// next measures each side's next message. It is nil once the side's handshake is over.
	next [2]measure
	held [2][]byte
}

// measure returns the length of the message that starts octets, or 0 if more are
// needed, and how to measure the one after it.
type measure func(octets []byte) (length int, next measure)

const proxyV2Signature = "\r\n\r\n\x00\r\nQUIT\n"

// FindPreamble looks at a client's first data, and returns nil if that starts no
// handshake. known is the length of a preamble that a payload has recognised, or 0.
func FindPreamble(first []byte, known int) *Preamble {
	switch {
	case known > 0:
		return &Preamble{next: [2]measure{fixed(known, nil)}}
	case isSOCKS5Greeting(first):
		return &Preamble{next: [2]measure{socks5Greeting, fixed(socks5ChoiceSize, socks5Reply)}}
	case isSOCKS4Request(first):
		return &Preamble{next: [2]measure{fixed(len(first), nil), fixed(socks4ReplySize, nil)}}
	case bytes.HasPrefix(first, []byte("CONNECT ")):
		return &Preamble{next: [2]measure{httpRequest, httpResponse}}
	case bytes.HasPrefix(first, []byte("PROXY ")):
		return &Preamble{next: [2]measure{proxyLine}}
	case bytes.HasPrefix(first, []byte(proxyV2Signature)):
		return &Preamble{next: [2]measure{proxyHeader}}
	}
	return nil
}

// Strip returns what follows the handshake in one side's next data. It shows each password to secret.
func (p *Preamble) Strip(from record.Side, data []byte, secret func([]byte)) []byte {
	if len(p.held[from]) > 0 {
		data = append(p.held[from], data...)
		p.held[from] = nil
	}
	for p.next[from] != nil && len(data) > 0 {
		length, next := p.next[from](data)
		unfinished := length == 0 || length > len(data)
		tooLong := unfinished && len(data) > maxPreamble
		if length == over || tooLong {
			p.next[from] = nil
			break
		}
		if unfinished {
			p.held[from] = bytes.Clone(data)
			return nil
		}
		if from == record.Client {
			secret(passwordIn(data[:length]))
		}
		p.next[from] = next
		data = data[length:]
	}
	return data
}

// over is the length that a measure gives to octets that are no part of the handshake.
const over = -1

func fixed(length int, next measure) measure {
	return func([]byte) (int, measure) { return length, next }
}

// SOCKS 4 and 5 (RFC 1928, RFC 1929).
const (
	socks4, socks5    = 4, 5
	socksConnect      = 1
	socks4ReplySize   = 8
	socks5ChoiceSize  = 2
	socksLoginVersion = 1
)

func isSOCKS4Request(first []byte) bool {
	return len(first) > socks4ReplySize && first[0] == socks4 && first[1] == socksConnect && first[len(first)-1] == 0
}

func isSOCKS5Greeting(first []byte) bool {
	return len(first) > 2 && first[0] == socks5 && len(first) == 2+int(first[1])
}

func socks5Greeting(octets []byte) (int, measure) { return 2 + int(octets[1]), socks5Request }

func socks5Request(octets []byte) (int, measure) {
	if octets[0] != socksLoginVersion {
		return socks5Address(octets), nil
	}
	const userLengthAt = 1
	if len(octets) <= userLengthAt {
		return 0, nil
	}
	passwordLengthAt := userLengthAt + 1 + int(octets[userLengthAt])
	if len(octets) <= passwordLengthAt {
		return 0, nil
	}
	return passwordLengthAt + 1 + int(octets[passwordLengthAt]), socks5Request
}

func socks5Reply(octets []byte) (int, measure) {
	if octets[0] == socksLoginVersion {
		return socks5ChoiceSize, socks5Reply
	}
	return socks5Address(octets), nil
}

// socks5Address measures a request or a reply, which end in an address and a port.
func socks5Address(octets []byte) int {
	const (
		typeAt, addressAt, portSize = 3, 4, 2
		ipv4, domainName, ipv6      = 1, 3, 4
	)
	switch {
	case octets[0] != socks5:
		return over
	case len(octets) <= addressAt:
		return 0
	case octets[typeAt] == ipv4:
		return addressAt + 4 + portSize
	case octets[typeAt] == ipv6:
		return addressAt + 16 + portSize
	case octets[typeAt] == domainName:
		return addressAt + 1 + int(octets[addressAt]) + portSize
	}
	return over
}

// through returns the length up to the end of the first mark, or 0 if there is none.
func through(octets []byte, mark string) int {
	at := bytes.Index(octets, []byte(mark))
	if at < 0 {
		return 0
	}
	return at + len(mark)
}

const endOfHeaders = "\r\n\r\n"

// httpRequest takes any number of CONNECTs, since a proxy may first ask for a password.
func httpRequest(octets []byte) (int, measure) {
	const method = "CONNECT "
	if !bytes.HasPrefix([]byte(method), octets[:min(len(octets), len(method))]) {
		return over, nil
	}
	length := through(octets, endOfHeaders)
	if length == 0 {
		return 0, nil
	}
	return length, httpRequest
}

// httpResponse takes all up to the end of the headers that say yes.
func httpResponse(octets []byte) (int, measure) {
	status := max(through(octets, "HTTP/1.1 2"), through(octets, "HTTP/1.0 2"))
	headers := through(octets[status:], endOfHeaders)
	if status == 0 || headers == 0 {
		return 0, nil
	}
	return status + headers, nil
}

func proxyLine(octets []byte) (int, measure) { return through(octets, "\r\n"), nil }

func proxyHeader(octets []byte) (int, measure) {
	const lengthAt, headerSize = 14, 16
	if len(octets) < headerSize {
		return 0, nil
	}
	return headerSize + int(binary.BigEndian.Uint16(octets[lengthAt:])), nil
}

// passwordIn returns the password in a client's message, or nil.
func passwordIn(message []byte) []byte {
	if len(message) > 2 && message[0] == socksLoginVersion {
		passwordAt := 3 + int(message[1])
		if passwordAt <= len(message) && passwordAt+int(message[passwordAt-1]) == len(message) {
			return message[passwordAt:]
		}
	}
	start := through(bytes.ToLower(message), "\r\nproxy-authorization:")
	if start == 0 || start > len(message) {
		return nil
	}
	credentials, _, _ := bytes.Cut(message[start:], []byte("\r\n"))
	return credentials
}
