"""The statics of a plane frame across its plane: lateral bending and torsion."""
