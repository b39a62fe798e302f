package traffic

import (
	"math/big"
	"slices"
	"strings"
)

// BER is an element with a tag of one octet or two, as it is sent.
func BER(tag int, parts ...[]byte) []byte {
	content := slices.Concat(parts...)
	header := be16(tag)
	if tag <= 0xff {
		header = header[1:]
	}
	if len(content) < 0x80 {
		return slices.Concat(header, []byte{byte(len(content))}, content)
	}
	return slices.Concat(header, []byte{0x82}, be16(len(content)), content)
}

// BERInt is an element that holds a number, which must not be negative.
func BERInt(tag, n int) []byte {
	number := big.NewInt(int64(n))
	return BER(tag, number.FillBytes(make([]byte, number.BitLen()/8+1)))
}

// SessionUnit is an SPDU or a session parameter of less than 255 octets.
func SessionUnit(code byte, parts ...[]byte) []byte { return Param(code, slices.Concat(parts...)...) }

func presentationData(context int, value []byte) []byte {
	return BER(0x61, BER(0x30, BERInt(2, context), BER(0xa0, value)))
}

// OSIData is a TSDU that carries a value through session and presentation.
func OSIData(value []byte) []byte { return append(Hex("0100 0100"), presentationData(3, value)...) }

// MMSContext is the application context name of MMS, 1.0.9506.2.3.
var MMSContext = Hex("28ca220203")

func userInformation(value []byte) []byte {
	if value == nil {
		return nil
	}
	return BER(0xbe, BER(0x28, BERInt(2, 3), BER(0xa0, value)))
}

func sessionOpening(kind byte, apdu []byte) []byte {
	ppdu := BER(0x31, BER(0xa0, BERInt(0x80, 1)), BER(0xa2, presentationData(1, apdu)))
	return SessionUnit(kind, Hex("0506 130100 160102 14020002"), SessionUnit(193, ppdu))
}

// OSIConnect is a TSDU that asks for an association. password and value may be empty.
func OSIConnect(context []byte, password string, value []byte) []byte {
	var credentials []byte
	if password != "" {
		credentials = append(Hex("8a020780 8b03520301"), BER(0xac, BER(0x80, []byte(password)))...)
	}
	calledTitle := BER(0xa2, BER(6, Hex("2901876701"))) // 1.1.1.999.1
	return sessionOpening(13, BER(0x60, BER(0xa1, BER(6, context)), calledTitle, credentials, userInformation(value)))
}

func aare(context []byte, result, diagnostic int, value []byte) []byte {
	return BER(0x61, BER(0xa1, BER(6, context)), BER(0xa2, BERInt(2, result)), BER(0xa3, BER(0xa1, BERInt(2, diagnostic))), userInformation(value))
}

// OSIAccept is a TSDU that accepts an association.
func OSIAccept(context, value []byte) []byte { return sessionOpening(14, aare(context, 0, 0, value)) }

// OSIRefuse is a TSDU that refuses an association with an ACSE diagnostic.
func OSIRefuse(context []byte, diagnostic int, value []byte) []byte {
	return SessionUnit(12, Hex("110101"), SessionUnit(50, []byte{2}, BER(0x30, presentationData(1, aare(context, 1, diagnostic, value)))))
}

// OSIAbort is a TSDU with which the application aborts its association.
func OSIAbort() []byte {
	return SessionUnit(25, Hex("110103"), SessionUnit(193, BER(0xa0, presentationData(1, BER(0x64, BERInt(0x80, 0))))))
}

// MMSInitiate is the initiate request or, with response, its response.
func MMSInitiate(response bool) []byte {
	tag := 0xa8
	if response {
		tag++
	}
	detail := Hex("800101 810305f100 820c03ee1c00000408000079ef18")
	return BER(tag, BERInt(0x80, 65000), BERInt(0x81, 5), BERInt(0x82, 5), BERInt(0x83, 10), BER(0xa4, detail))
}

// MMSRequest is a confirmed request.
func MMSRequest(id int, service []byte) []byte { return BER(0xa0, BERInt(2, id), service) }

// MMSResponse is a confirmed response.
func MMSResponse(id int, service []byte) []byte { return BER(0xa1, BERInt(2, id), service) }

// MMSError is a confirmed error.
func MMSError(id, class, code int) []byte {
	return BER(0xa2, BERInt(0x80, id), BER(0xa2, BER(0xa0, BERInt(0x80|class, code))))
}

// MMSName is an object name, written as "domain/item" or "item".
func MMSName(name string) []byte {
	domain, item, ok := strings.Cut(name, "/")
	if !ok {
		return BER(0x80, []byte(name))
	}
	return BER(0xa1, BER(0x1a, []byte(domain)), BER(0x1a, []byte(item)))
}

// MMSVariables is a list of variables by name.
func MMSVariables(names ...string) []byte {
	var list []byte
	for _, name := range names {
		list = append(list, BER(0x30, BER(0xa0, MMSName(name)))...)
	}
	return BER(0xa0, list)
}

// MMSRead is the request to read variables.
func MMSRead(id int, names ...string) []byte {
	return MMSRequest(id, BER(0xa4, BER(0xa1, MMSVariables(names...))))
}

// MMSReadResponse answers it, with a value or an MMSFailure for each.
func MMSReadResponse(id int, results ...[]byte) []byte {
	return MMSResponse(id, BER(0xa4, BER(0xa1, results...)))
}

// MMSWrite is the request to write one variable.
func MMSWrite(id int, name string, value []byte) []byte {
	return MMSRequest(id, BER(0xa5, MMSVariables(name), BER(0xa0, value)))
}

// MMSFailure is the result for a variable that could not be read or written.
func MMSFailure(code int) []byte { return BERInt(0x80, code) }
