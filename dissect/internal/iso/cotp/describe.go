package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/fletcher"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// describe adds the cotp layer. tsduLength is negative unless the TPDU completes a TSDU.
func (t *tpdu) describe(out *proto.Out, carrier Carrier, checksum checksumState, tsduLength int64) {
	out.Open(layer, t.octets)
	switch t.fault {
	case tooShort:
	case unknownKind:
		out.Number(unknownCodeField, int(t.octets[1]), t.octets[1:2])
	default:
		out.Number(kindField, int(t.kind), t.octets[1:2])
	}
	if t.fixed {
		t.describeFixed(out, carrier)
	}
	if len(t.variable) > 0 {
		t.describeParameters(out, carrier)
	}
	if checksum != unchecked {
		out.Number(checksumField, fletcher.Result(checksum == checksumGood), t.parameter(checksumCode))
	}
	if !out.Partial && t.data != nil && (len(t.data) > 0 || t.kind == dt) {
		out.Number(dataLengthField, len(t.data), t.data)
		out.Octets(dataField, t.data)
	}
	if tsduLength >= 0 {
		out.Number64(tsduLengthField, uint64(tsduLength), nil)
		quietIf(out, tsduLength == int64(len(t.data)))
	}
	out.Close()
}

func quietIf(out *proto.Out, dull bool) {
	if dull {
		out.Quiet()
	}
}

func (t *tpdu) describeFixed(out *proto.Out, carrier Carrier) {
	o := t.octets
	// Classes 0 and 1 and RFC 983 do without references, so those would only fill the line.
	unreferenced := carrier == RFC983 || (t.kind == cr || t.kind == cc) && t.class() < 2
	if t.kind == cr || t.kind == cc {
		out.Number(creditField, int(t.credit), o[1:2])
		quietIf(out, unreferenced)
	}
	if t.hasDstRef() {
		out.Number(dstRefField, int(t.dstRef), o[2:4])
		quietIf(out, unreferenced || t.kind == cr)
	}
	if t.hasSrcRef() {
		out.Number(srcRefField, int(t.srcRef), o[4:6])
		quietIf(out, unreferenced || t.kind == dr)
	}
	switch t.kind {
	case cr, cc:
		out.Number(classField, t.class(), o[6:7])
		out.Flag(extendedField, t.detail&extendedBit != 0, o[6:7])
		out.Flag(noFlowControlField, t.detail&noFlowControlBit != 0, o[6:7])
	case dr:
		out.CodedAs(reasonField, int(t.detail), reasonField.NameOf(isoReason(t.detail, carrier)), o[6:7])
	case er:
		out.Coded(causeField, int(t.detail), o[4:5])
	case dc, ud:
	default:
		t.describeNumber(out)
	}
}

func (t *tpdu) describeNumber(out *proto.Out) {
	var number, credit []byte
	switch o := t.octets; t.layout {
	case short:
		number = o[2:3]
	case normal:
		number, credit = o[4:5], o[1:2]
	case extended:
		number, credit = o[4:8], o[8:min(10, len(o))]
	default:
		return
	}
	out.Number(numberField, int(t.number), number)
	quietIf(out, t.layout == short && t.number == 0)
	switch t.kind {
	case dt, ed:
		out.Flag(eotField, t.eot, number[:1])
	case ak, rj:
		out.Number(creditField, int(t.credit), credit)
	default:
	}
}

func (t *tpdu) describeParameters(out *proto.Out, carrier Carrier) {
	var described [256]bool
	unknowns := false
	for code := range parameters(t.variable) {
		if parameterRules[code].legal == nil {
			unknowns = true
		} else if value := t.parameter(code); value != nil && !described[code] {
			described[code] = true
			t.describeParameter(out, carrier, code, value)
		}
	}
	if !unknowns {
		return
	}
	out.Open(unknownsField, nil)
	for code, value := range parameters(t.variable) {
		if parameterRules[code].legal == nil {
			out.Open(unknownField, value)
			out.Number(unknownCode, int(code), nil)
			out.Octets(unknownValue, value)
			out.Close()
		}
	}
	out.Close()
}

// plainParameters holds the fields of the parameters that are one number or one octet string.
var plainParameters = [256]proto.Field{
	versionCode: versionField, ackTimeCode: ackTimeField, inactivityCode: inactivityField, priorityCode: priorityField,
	reassignmentCode: reassignmentField, subsequenceCode: subsequenceField,
	protectionCode: protectionField, informationCode: informationField, atnChecksumCode: atnChecksumField,
}

func (t *tpdu) describeParameter(out *proto.Out, carrier Carrier, code byte, value []byte) {
	switch plain := plainParameters[code]; {
	case plain.Field != nil && plain.Type == record.Number:
		out.Number64(plain, bigEndian(value), value)
	case plain.Field != nil:
		out.Octets(plain, value)
	case code == callingTSAPCode && t.kind == er:
		out.Octets(invalidTPDUField, value)
	case code == callingTSAPCode:
		if describeTSAP(out, callingTSAPField, value, carrier); t.kind == cc || carrier == RFC983 {
			out.Quiet()
		} else if isS7TSAP(value) {
			out.QuietText() // the caller's rack and slot say little
		}
	case code == calledTSAPCode:
		describeTSAP(out, calledTSAPField, value, carrier)
		quietIf(out, t.kind == cc || carrier == RFC983)
	default:
		t.describeCompound(out, code, value)
	}
}

func (t *tpdu) describeCompound(out *proto.Out, code byte, value []byte) {
	switch code {
	case sizeCode:
		out.Number64(sizeField, t.size(), value)
	case preferredSizeCode:
		out.Number64(preferredSizeField, t.preferredSize(), value)
	case optionsCode:
		describeOptions(out, value)
	case alternativesCode:
		out.Open(alternativesField, value)
		for i, octet := range value {
			out.Number(alternativeField, int(octet>>4), value[i:i+1])
		}
		out.Close()
	case errorRateCode:
		describeGroup(out, errorRateField, errorRateFields, value, 1)
	case transitDelayCode:
		describeGroup(out, transitDelayField, transitDelayFields, value, 2)
	case throughputCode:
		describeGroup(out, throughputField, throughputFields, value, 3)
	case confirmationCode:
		out.Open(confirmationField, value)
		out.Number64(confirmedEdge, bigEndian(value[:4]), value[:4])
		describeNumbers(out, confirmedFields, value[4:], 2)
		out.Close()
	case selectiveAckCode:
		t.describeSelectiveAcks(out, value)
	}
}

func describeOptions(out *proto.Out, value []byte) {
	out.Flag(expeditedField, value[0]&expeditedBit != 0, value)
	out.Flag(noChecksumField, value[0]&noChecksumBit != 0, value)
	out.Flag(receiptField, value[0]&receiptBit != 0, value)
	out.Flag(networkExpeditedField, value[0]&networkExpeditedBit != 0, value)
	out.Flag(useSelectiveAckField, value[0]&selectiveAckBit != 0, value)
	out.Flag(requestAckField, value[0]&requestAckBit != 0, value)
	out.Flag(nonBlockingField, value[0]&nonBlockingBit != 0, value)
}

func (t *tpdu) describeSelectiveAcks(out *proto.Out, value []byte) {
	size := 1
	if t.layout == extended {
		size = 4
	}
	out.Open(selectiveAcksField, value)
	for ; len(value) >= 2*size; value = value[2*size:] {
		describeGroup(out, selectiveAckField, selectiveAckFields, value[:2*size], size)
	}
	out.Close()
}

func describeGroup(out *proto.Out, group proto.Field, fields []proto.Field, value []byte, size int) {
	out.Open(group, value)
	describeNumbers(out, fields, value, size)
	out.Close()
}

// describeNumbers reads value as numbers of one size, one for each of the first fields.
func describeNumbers(out *proto.Out, fields []proto.Field, value []byte, size int) {
	for i := range len(value) / size {
		at := value[i*size : (i+1)*size]
		out.Number64(fields[i], bigEndian(at), at)
	}
}
