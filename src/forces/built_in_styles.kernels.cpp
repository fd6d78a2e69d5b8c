#include "dissipa/detail/forces/bonded/cosine_angle.hpp"
#include "dissipa/detail/forces/bonded/cosine_squared_angle.hpp"
#include "dissipa/detail/forces/bonded/fene_bond.hpp"
#include "dissipa/detail/forces/bonded/harmonic_angle.hpp"
#include "dissipa/detail/forces/bonded/harmonic_bond.hpp"
#include "dissipa/detail/forces/bonded/morse_bond.hpp"
#include "dissipa/detail/forces/pair/morse_pair.hpp"
#include "dissipa/forces/style_kernels.hpp"

DISSIPA_KERNELS_BEGIN

// The first two of each kind stand in the order of BondStyle and AngleStyle.
DISSIPA_DEFINE_STYLES(built_in_styles,
                      HarmonicBond,        //
                      FeneBond,            //
                      MorseBond,           //
                      HarmonicAngle,       //
                      CosineAngle,         //
                      CosineSquaredAngle,  //
                      MorsePair)

DISSIPA_KERNELS_END
