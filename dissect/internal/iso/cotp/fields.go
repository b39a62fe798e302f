package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/fletcher"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Catalogue returns the package's fields and findings.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field, rfc983Layer.Field}, Flow: flowFields.Children, Rules: rules}
}

var (
	layer = proto.Layer("cotp", "ISO transport: one TPDU", proto.Brief("COTP"))

	typeField        = layer.Enum("type", "TPDU type", tpdu.TypeNames[:], proto.Brief("%"))
	unknownCodeField = layer.Number("unknown_code", "The second octet, if it is no TPDU code", proto.Hex(2), proto.Brief("code %"))
	creditField      = layer.Number("credit", "DTs that the sender is ready to receive", proto.Brief("credit %"))
	dstRefField      = layer.Number("dst_ref", "The receiver's reference for the connection",
		proto.Hex(4), proto.Brief("dst-ref %"), proto.Wireshark("cotp.destref"))
	srcRefField = layer.Number("src_ref", "The sender's reference for the connection",
		proto.Hex(4), proto.Brief("src-ref %"), proto.Wireshark("cotp.srcref"))
	classField    = layer.Number("class", "Protocol class, proposed or chosen", proto.Brief("class %"))
	extendedField = layer.Flag("extended", "Extended formats (31-bit numbers), in classes 2 to 4",
		proto.Brief("extended"), proto.Wireshark("cotp.opts.extended_formats"))
	noFlowControlField = layer.Flag("no_flow_control", "No explicit flow control, in class 2",
		proto.Brief("no-flow-control"), proto.Wireshark("cotp.opts.no_explicit_flow_control"))
	reasonField = layer.Coded("reason", "Why a DR was sent", tpdu.ReasonNames, proto.Brief("(%)"))
	causeField  = layer.Coded("cause", "Why an ER was sent", tpdu.CauseNames, proto.Brief("(%)"), proto.Wireshark("cotp.reject_cause"))
	numberField = layer.Number("number", "Number of this DT or ED, or of the next one expected",
		proto.Brief("#%"), proto.Wireshark("cotp.tpdu-number", "cotp.next-tpdu-number"))
	eotField = layer.Flag("eot", "This TPDU ends its TSDU", proto.Brief("EOT"))

	callingTSAPField = layer.Explain(layer.Octets("calling_tsap", "Transport address of the caller",
		proto.Brief("from %"), proto.Wireshark("cotp.src-tsap", "cotp.src-tsap-bytes")))
	calledTSAPField = layer.Explain(layer.Octets("called_tsap", "Transport address that is called",
		proto.Brief("to %"), proto.Wireshark("cotp.dst-tsap", "cotp.dst-tsap-bytes")))
	sizeField          = layer.Number("tpdu_size", "Largest TPDU, in octets", proto.Brief("size %"))
	preferredSizeField = layer.Number("preferred_size", "Preferred largest TPDU, in octets",
		proto.Brief("preferred-size %"), proto.Wireshark("cotp.preferred_maximum_tpdu_size"))
	versionField   = layer.Number("version", "Protocol version", proto.Wireshark("cotp.vp_version_nr"))
	expeditedField = layer.Flag("expedited", "Expedited data is wanted",
		proto.Brief("expedited"), proto.Wireshark("cotp.transport_expedited_data_transfer"))
	noChecksumField = layer.Flag("no_checksum", "Class 4 is to run without checksums", proto.Brief("no-checksum"))
	receiptField    = layer.Flag("receipt_confirmation", "Class 1 is to use the network's receipts, not AKs",
		proto.Wireshark("cotp.vp_opt_sel_class1_use"))
	networkExpeditedField = layer.Flag("network_expedited", "Class 1 is to use the network's expedited data",
		proto.Wireshark("cotp.network_expedited_data"))
	useSelectiveAckField = layer.Flag("use_selective_ack", "Class 4 is to use selective acknowledgement")
	requestAckField      = layer.Flag("request_ack", "DTs, or on TCP EDs, may ask to be acknowledged")
	nonBlockingField     = layer.Flag("non_blocking_expedited", "Expedited data need not hold up normal data")
	alternativesField    = layer.List("alternative_classes", "Other classes that the caller accepts", proto.Brief("or class %"))
	alternativeField     = alternativesField.Number("", "A class", proto.Brief("%"))
	ackTimeField         = layer.Number("ack_time_ms", "Longest time that the sender takes to acknowledge", proto.Wireshark("cotp.ack_time"))
	inactivityField      = layer.Number("inactivity_ms", "Silence after which the sender gives up", proto.Wireshark("cotp.inactivity_timer"))
	priorityField        = layer.Number("priority", "Priority; 0 is the highest", proto.Wireshark("cotp.vp_priority"))
	reassignmentField    = layer.Number("reassignment_time_s", "How long the caller tries a new network connection",
		proto.Wireshark("cotp.reassignment_time"))
	subsequenceField = layer.Number("subsequence", "Orders AKs that have the same number",
		proto.Brief("subsequence %"), proto.Wireshark("cotp.sequence_number"))
	protectionField      = layer.Octets("protection", "Protection parameters, which may hold a password", proto.Bulk)
	informationField     = layer.Octets("additional_info", "More on why a DR was sent")
	invalidTPDUField     = layer.Octets("invalid_tpdu", "The TPDU that an ER rejects, up to the faulty octet or to what may be a password")
	invalidTPDURestField = layer.Octets("invalid_tpdu_rest", "The rest of it, from its protection parameters or user data on", proto.Bulk)
	atnChecksumField     = layer.Octets("atn_checksum", "ICAO's 32-bit checksum; it is not verified")

	errorRateField  = layer.Object("residual_error_rate", "Error rate, as powers of ten")
	errorRateFields = []proto.Field{
		errorRateField.Number("target", "Target, as a negative power of ten"),
		errorRateField.Number("minimum", "Worst acceptable, as a negative power of ten"),
		errorRateField.Number("tsdu_size", "TSDU size of interest, as a power of two"),
	}
	transitDelayField  = layer.Object("transit_delay", "Transit delay for 128 octets")
	transitDelayFields = []proto.Field{
		transitDelayField.Number("target_from_calling_ms", "Target, from the caller"),
		transitDelayField.Number("maximum_from_calling_ms", "Worst acceptable, from the caller"),
		transitDelayField.Number("target_from_called_ms", "Target, to the caller"),
		transitDelayField.Number("maximum_from_called_ms", "Worst acceptable, to the caller"),
	}
	throughputField  = layer.Object("throughput", "Throughput, in octets a second")
	throughputFields = []proto.Field{
		throughputField.Number("target_from_calling", "Peak target, from the caller"),
		throughputField.Number("minimum_from_calling", "Least acceptable peak, from the caller"),
		throughputField.Number("target_from_called", "Peak target, to the caller"),
		throughputField.Number("minimum_from_called", "Least acceptable peak, to the caller"),
		throughputField.Number("average_target_from_calling", "Average target, from the caller"),
		throughputField.Number("average_minimum_from_calling", "Least acceptable average, from the caller"),
		throughputField.Number("average_target_from_called", "Average target, to the caller"),
		throughputField.Number("average_minimum_from_called", "Least acceptable average, to the caller"),
	}
	confirmationField = layer.Object("flow_control_confirmation", "The last AK that the sender received")
	confirmedEdge     = confirmationField.Number("lower_window_edge", "Its number", proto.Wireshark("cotp.lower_window_edge"))
	confirmedFields   = []proto.Field{
		confirmationField.Number("subsequence", "Its subsequence number"),
		confirmationField.Number("credit", "Its credit"),
	}
	selectiveAcksField = layer.List("selective_acks", "Runs of DTs received beyond the one expected")
	selectiveAckField  = selectiveAcksField.Object("", "A run")
	selectiveAckFields = []proto.Field{
		selectiveAckField.Number("first", "Its first DT"),
		selectiveAckField.Number("last", "Its last DT"),
	}
	unknownsField = layer.List("unknown_parameters", "Parameters that ISO 8073 does not define")
	unknownField  = unknownsField.Object("", "A parameter")
	unknownCode   = unknownField.Number("code", "Its code", proto.Hex(2))
	unknownValue  = unknownField.Octets("value", "Its value")

	checksumField   = layer.Enum("checksum", "Whether the checksum is right", fletcher.Results, proto.Wireshark("cotp.checksum.status"))
	dataLengthField = layer.Number("data_length", "Octets of user data", proto.Brief("% octets"))
	dataField       = layer.Octets("data", "User data", proto.Bulk)
	tsduLengthField = layer.Number("tsdu_length", "Octets in the TSDU that this DT completes",
		proto.Brief("of %"), proto.Wireshark("cotp.reassembled.length"))
)
