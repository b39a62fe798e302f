package cotp

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/fletcher"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

const refSize = 2

// octetAt returns the one octet of a TPDU that a value was read from.
func octetAt(t *tpdu.TPDU, offset int) []byte { return t.Octets[offset : offset+1] }

// quietIf keeps the value just added out of the one-line summary.
func quietIf(out *proto.Out, quiet bool) {
	if quiet {
		out.Quiet()
	}
}

// describe adds the cotp layer. tsduLength is negative unless the TPDU completes a TSDU.
func describe(out *proto.Out, t *tpdu.TPDU, carrier Carrier, checksum checksumState, tsduLength int64) {
	if isPlainDT(t) && !out.Partial && checksum == unchecked {
		describePlainDT(out, t, tsduLength)
	} else {
		describeAny(out, t, carrier, checksum, tsduLength)
	}
}

func describeAny(out *proto.Out, t *tpdu.TPDU, carrier Carrier, checksum checksumState, tsduLength int64) {
	out.Open(layer, t.Octets)
	switch t.Fault {
	case tpdu.TooShort:
	case tpdu.UnknownType:
		out.Number(unknownCodeField, int(t.Octets[tpdu.CodeAt]), octetAt(t, tpdu.CodeAt))
	default:
		out.Number(typeField, int(t.Type), octetAt(t, tpdu.CodeAt))
	}
	if t.HasFixedPart {
		describeFixedPart(out, t, carrier)
	}
	if len(t.Variable) > 0 {
		describeParameters(out, t, carrier)
	}
	if checksum != unchecked {
		out.Number(checksumField, fletcher.Result(checksum == checksumGood), t.Parameter(tpdu.ChecksumCode))
	}

	hasData := len(t.Data) > 0 || t.Data != nil && t.Type == tpdu.DT
	if hasData && !out.Partial {
		out.Number(dataLengthField, len(t.Data), t.Data)
		out.Octets(dataField, t.Data)
	}
	if tsduLength >= 0 {
		out.Number64(tsduLengthField, uint64(tsduLength), nil)
		quietIf(out, tsduLength == int64(len(t.Data)))
	}
	out.Close()
}

// isPlainDT reports whether a TPDU is data as class 0 sends it, which nearly all are.
func isPlainDT(t *tpdu.TPDU) bool {
	isShortDT := t.Type == tpdu.DT && t.Format == tpdu.Short && t.HasFixedPart
	return isShortDT && t.Number == 0 && len(t.Variable) == 0 && t.Data != nil
}

// describePlainDT is the fast path of describe.
func describePlainDT(out *proto.Out, t *tpdu.TPDU, tsduLength int64) {
	all := out.WantsAllFields()
	number := octetAt(t, tpdu.ShortNumberAt)
	out.Open(layer, t.Octets)
	out.Number(typeField, int(tpdu.DT), octetAt(t, tpdu.CodeAt))
	if all {
		out.Number(numberField, 0, number)
		out.Quiet()
	}
	out.Flag(eotField, t.EOT, number)
	out.Number(dataLengthField, len(t.Data), t.Data)
	if all {
		out.Octets(dataField, t.Data)
	}
	isWhole := tsduLength == int64(len(t.Data))
	if tsduLength >= 0 && (all || !isWhole) {
		out.Number64(tsduLengthField, uint64(tsduLength), nil)
		quietIf(out, isWhole)
	}
	out.Close()
}

func describeFixedPart(out *proto.Out, t *tpdu.TPDU, carrier Carrier) {
	// Classes 0 and 1 and RFC 983 do without references, so those would only fill the line.
	unreferenced := carrier == RFC983 || t.Type.IsConnect() && t.Class < 2
	if t.Type.IsConnect() {
		out.Number(creditField, int(t.Credit), octetAt(t, tpdu.CodeAt))
		quietIf(out, unreferenced)
	}
	if t.HasDstRef() {
		out.Number(dstRefField, int(t.DstRef), t.Octets[tpdu.DstRefAt:][:refSize])
		quietIf(out, unreferenced || t.Type == tpdu.CR)
	}
	if t.HasSrcRef() {
		out.Number(srcRefField, int(t.SrcRef), t.Octets[tpdu.SrcRefAt:][:refSize])
		quietIf(out, unreferenced || t.Type == tpdu.DR)
	}

	switch t.Type {
	case tpdu.CR, tpdu.CC:
		at := octetAt(t, tpdu.ClassAt)
		out.Number(classField, int(t.Class), at)
		out.Flag(extendedField, t.Options&tpdu.ExtendedBit != 0, at)
		out.Flag(noFlowControlField, t.Options&tpdu.NoFlowControlBit != 0, at)
	case tpdu.DR:
		name := reasonField.NameOf(uint64(tpdu.ISOReason(t.Reason, carrier == RFC983)))
		out.CodedAs(reasonField, int(t.Reason), name, octetAt(t, tpdu.ReasonAt))
	case tpdu.ER:
		out.Coded(causeField, int(t.Reason), octetAt(t, tpdu.CauseAt))
	case tpdu.DC, tpdu.UD:
	default:
		describeNumber(out, t)
	}
}

func describeNumber(out *proto.Out, t *tpdu.TPDU) {
	const extendedCreditSize = 2
	var number []byte
	switch t.Format {
	case tpdu.Short:
		number = octetAt(t, tpdu.ShortNumberAt)
	case tpdu.Normal:
		number = octetAt(t, tpdu.NumberAt)
	case tpdu.Extended:
		number = t.Octets[tpdu.NumberAt:tpdu.ExtendedCreditAt]
	default:
		return
	}
	out.Number(numberField, int(t.Number), number)
	quietIf(out, t.Format == tpdu.Short && t.Number == 0)

	switch {
	case t.Type.CarriesData():
		out.Flag(eotField, t.EOT, number[:1])
	case t.Type.GrantsCredit() && t.Format == tpdu.Extended:
		out.Number(creditField, int(t.Credit), t.Octets[tpdu.ExtendedCreditAt:][:extendedCreditSize])
	case t.Type.GrantsCredit():
		out.Number(creditField, int(t.Credit), octetAt(t, tpdu.CodeAt))
	}
}

func describeParameters(out *proto.Out, t *tpdu.TPDU, carrier Carrier) {
	var described [256]bool
	for code := range tpdu.Parameters(t.Variable) {
		if !tpdu.IsDefined(code) || described[code] {
			continue
		}
		described[code] = true
		value := t.Parameter(code)
		if value != nil {
			describeParameter(out, t, carrier, code, value)
		}
	}
	if _, ok := t.FirstUndefined(); ok {
		describeUndefined(out, t)
	}
}

func describeUndefined(out *proto.Out, t *tpdu.TPDU) {
	out.Open(unknownsField, nil)
	for code, value := range tpdu.Parameters(t.Variable) {
		if !tpdu.IsDefined(code) {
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
	tpdu.VersionCode:      versionField,
	tpdu.AckTimeCode:      ackTimeField,
	tpdu.InactivityCode:   inactivityField,
	tpdu.PriorityCode:     priorityField,
	tpdu.ReassignmentCode: reassignmentField,
	tpdu.SubsequenceCode:  subsequenceField,
	tpdu.ProtectionCode:   protectionField,
	tpdu.InformationCode:  informationField,
	tpdu.ATNChecksumCode:  atnChecksumField,
}

func describeParameter(out *proto.Out, t *tpdu.TPDU, carrier Carrier, code byte, value []byte) {
	plain := plainParameters[code]
	quietTSAP := t.Type == tpdu.CC || carrier == RFC983
	switch {
	case plain.Field != nil && plain.Type == record.Number:
		out.Number64(plain, tpdu.BigEndian(value), value)
	case plain.Field != nil:
		out.Octets(plain, value)
	case code == tpdu.InvalidTPDUCode && t.Type == tpdu.ER:
		describeQuote(out, value)
	case code == tpdu.CallingTSAPCode:
		describeTSAP(out, callingTSAPField, value, carrier)
		quietIf(out, quietTSAP)
		if _, ok := tpdu.ParseS7TSAP(value); ok {
			out.QuietText() // the caller's rack and slot say little
		}
	case code == tpdu.CalledTSAPCode:
		describeTSAP(out, calledTSAPField, value, carrier)
		quietIf(out, quietTSAP)
	default:
		describeCompound(out, t, code, value)
	}
}

func describeQuote(out *proto.Out, quote []byte) {
	public, secret := tpdu.SplitQuote(quote)
	out.Octets(invalidTPDUField, public)
	if len(secret) > 0 {
		out.Octets(invalidTPDURestField, secret)
	}
}

func describeTSAP(out *proto.Out, field proto.Field, tsap []byte, carrier Carrier) {
	out.Octets(field, tsap)
	s7, isS7 := tpdu.ParseS7TSAP(tsap)
	switch {
	case carrier == RFC983:
	case isS7:
		text := append(out.Room(), s7.Role...)
		text = append(text, ", rack "...)
		text = strconv.AppendInt(text, int64(s7.Rack), 10)
		text = append(text, ", slot "...)
		text = strconv.AppendInt(text, int64(s7.Slot), 10)
		out.Explain(field, text, tsap)
	case tpdu.IsTextTSAP(tsap):
		out.Explain(field, tsap, tsap)
	}
}

// Sizes of the numbers within a parameter.
const (
	errorRateSize    = 1
	transitDelaySize = 2
	throughputSize   = 3
	confirmedSize    = 2
)

func describeCompound(out *proto.Out, t *tpdu.TPDU, code byte, value []byte) {
	switch code {
	case tpdu.SizeCode:
		out.Number64(sizeField, t.Size(), value)
	case tpdu.PreferredSizeCode:
		out.Number64(preferredSizeField, t.PreferredSize(), value)
	case tpdu.OptionsCode:
		describeOptions(out, value)
	case tpdu.AlternativesCode:
		describeAlternatives(out, value)
	case tpdu.ErrorRateCode:
		describeGroup(out, errorRateField, errorRateFields, value, errorRateSize)
	case tpdu.TransitDelayCode:
		describeGroup(out, transitDelayField, transitDelayFields, value, transitDelaySize)
	case tpdu.ThroughputCode:
		describeGroup(out, throughputField, throughputFields, value, throughputSize)
	case tpdu.ConfirmationCode:
		describeConfirmation(out, value)
	case tpdu.SelectiveAckCode:
		describeSelectiveAcks(out, t, value)
	}
}

func describeOptions(out *proto.Out, value []byte) {
	bits := value[0]
	out.Flag(expeditedField, bits&tpdu.ExpeditedBit != 0, value)
	out.Flag(noChecksumField, bits&tpdu.NoChecksumBit != 0, value)
	out.Flag(receiptField, bits&tpdu.ReceiptBit != 0, value)
	out.Flag(networkExpeditedField, bits&tpdu.NetworkExpeditedBit != 0, value)
	out.Flag(useSelectiveAckField, bits&tpdu.SelectiveAckBit != 0, value)
	out.Flag(requestAckField, bits&tpdu.RequestAckBit != 0, value)
	out.Flag(nonBlockingField, bits&tpdu.NonBlockingBit != 0, value)
}

func describeAlternatives(out *proto.Out, value []byte) {
	out.Open(alternativesField, value)
	for i, octet := range value {
		out.Number(alternativeField, int(tpdu.AlternativeClass(octet)), value[i:i+1])
	}
	out.Close()
}

func describeConfirmation(out *proto.Out, value []byte) {
	edge := value[:tpdu.ConfirmedSubsequenceAt]
	out.Open(confirmationField, value)
	out.Number64(confirmedEdge, tpdu.BigEndian(edge), edge)
	describeNumbers(out, confirmedFields, value[len(edge):], confirmedSize)
	out.Close()
}

func describeSelectiveAcks(out *proto.Out, t *tpdu.TPDU, value []byte) {
	numberSize := 1
	if t.Format == tpdu.Extended {
		numberSize = 4
	}
	runSize := 2 * numberSize

	out.Open(selectiveAcksField, value)
	for ; len(value) >= runSize; value = value[runSize:] {
		describeGroup(out, selectiveAckField, selectiveAckFields, value[:runSize], numberSize)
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
		out.Number64(fields[i], tpdu.BigEndian(at), at)
	}
}
