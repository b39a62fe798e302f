package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

func mmsWording(proto.Facts) layer { return nil }
