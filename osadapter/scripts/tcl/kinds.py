"""The commands and kinds that Tcl and OpenSeesPy read alike, and those that do nothing here.

A kind is listed if OpenSees reads it by one routine for both languages, or if its two routines
take the same arguments. Anything that is not listed, nor translated, is refused.
"""

_KINDS = {
    "uniaxialMaterial": """
        APDFMD APDMD APDVFD ASD_SMA_3K ASDConcrete1D ASDSteel1D AxialSp AxialSpHD Backbone
        Bilin Bilin02 BilinearOilDamper BilinMaterial Bond Bond_SP01 BoucWen BoucWenInfill
        BoucWenOriginal BWBN Cable Cast CastFuse CFSSSWP CFSWSWP Concrete01 Concrete01WithSITC
        Concrete02 Concrete02IS Concrete04 Concrete06 Concrete07 ConcreteCM ConcreteD ConcreteL01
        ConcretewBeta ConcreteZ01 ConcreteZBH_fitted ConcreteZBH_original ConcreteZBH_smoothed
        ConfinedConcrete01 CoulombDamper Damper DamperMaterial Dodd_Restrepo DoddRestr DoddRestrepo
        DowelType DuctileFracture ECC01 Elastic Elastic2 ElasticBilin ElasticBilinear
        ElasticMultiLinear ElasticPowerFunc ElasticPP ElasticPPGap ENT Fatigue FlagShape FRCC
        FRPConfinedConcrete FRPConfinedConcrete02 GNG Hardening Hertzdamp HookGap
        HyperbolicGapMaterial Hysteretic HystereticAsym HystereticPoly HystereticSM HystereticSmooth
        IMKBilin IMKPeakOriented IMKPinching Impact ImpactMaterial InitStrain InitStrainMaterial
        InitStress InitStressMaterial JankowskiImpact KikuchiAikenHDR KikuchiAikenLRB Masonry
        Masonryt Maxwell MaxwellMaterial MinMax MinMaxMaterial ModIMKPeakOriented
        ModIMKPeakOriented02 ModIMKPinching ModIMKPinching02 MultiLinear Multiplier OOHysteretic
        OriginCentered Parallel PathIndependent Pinching4 PySimple1 pyUCLA PYUCLA QbSandCPT
        QzSimple1 RambergOsgood RambergOsgoodSteel Ratchet ReinforcingSteel ResilienceLow Restrepo
        SAWS SAWSMaterial SelfCentering Series SimpleFracture SimpleFractureMaterial
        SLModel SMA SmoothPSConcrete SPSW02 Steel01 Steel02 Steel02Fatigue Steel03 Steel2 Steel4
        SteelBRB SteelDRC SteelFractureDI SteelMP SteelMPF SteelZ01 SteelZ01Material TDConcrete
        TDConcreteEXP TDConcreteMC10 TDConcreteMC10NL TDConcreteNL TendonL01 Trilinwp Trilinwp2
        TzSandCPT TzSimple1 UniaxialJ2Plasticity UVCuniaxial ViscoelasticGap Viscous ViscousDamper
    """,
    "nDMaterial": """
        3DJ2 AcousticMedium ASDConcrete3D ASDPlasticMaterial ASDPlasticMaterial3D BeamFiber
        BeamFiber2d BeamFiber2dPS BeamFiberMaterial BoundingCamClay ConcreteMcftNonlinear5
        ConcreteMcftNonlinear7 ConcreteS ContactMaterial2D ContactMaterial3D CycLiqCP CycLiqCPSP
        Damage2p DruckerPrager ElasticIsotropic ElasticIsotropic3D ElasticOrthotropic
        ElasticOrthotropic3D FAFourSteelPCPlaneStress FAFourSteelRCPlaneStress
        FAPrestressedConcretePlaneStress FAReinforceConcretePlaneStress
        FAReinforcedConcretePlaneStress FSAM InitialStateAnalysisWrapper InitStrain InitStress J2
        J2Plasticity J2PlateFibre LinearElasticGGmax ManzariDafalias MaterialCMM Orthotropic
        OrthotropicRAConcrete Parallel3D PlaneStrain PlaneStrainMaterial PlaneStress
        PlaneStressMaterial PlaneStressSimplifiedJ2 PlaneStressUserMaterial PlasticDamageConcrete3d
        PlasticDamageConcretePlaneStress PlateFiber PlateFiberMaterial PlateFromPlaneStress
        PlateFromPlaneStressMaterial PlateRebar PlateRebarMaterial PM4Sand PM4Silt
        PressureDependentElastic3D PrestressedConcretePlaneStress RAFourSteelPCPlaneStress
        RAFourSteelRCPlaneStress ReinforceConcretePlaneStress ReinforcedConcretePlaneStress
        SAniSandMS Series3D Simplified3DJ2 SmearedSteelDoubleLayer TruncatedDP UVCmultiaxial
        UVCplanestress
    """,
    "section": """
        AddDeformation Aggregator ASDCoupledHinge3D Bidirectional DoublePlateFiber Elastic ElasticBD
        ElasticMembranePlateSection ElasticMembraneSection ElasticPlateSection ElasticTube
        ElasticWarpingShear Elliptical Generic1d Generic1D HSS LayeredMembraneSection LayeredShell
        LMS Parallel PlateFiber RCCircularSection RCLayeredMembraneSection RCLMS RCSection2d
        RCTBeamSection2d RCTunnelSection ReinforcedConcreteLayeredMembraneSection Tube Uniaxial
        WFSection2d WSection2d
    """,
    "element": """
        ASDAbsorbingBoundary2D ASDAbsorbingBoundary3D ASDEmbeddedNodeElement ASDShellQ4 ASDShellT3
        bbarBrick bbarQuad beamColumnJoint BeamContact2d BeamContact2D BeamContact2dp BeamContact2Dp
        BeamContact3d BeamContact3D BeamContact3Dp BeamContact3dp BeamEndContact3d BeamEndContact3D
        BeamEndContact3Dp BeamEndContact3dp BeamGT beamWithHinges Brick8FiberOverlay CatenaryCable
        componentElement2d CorotTruss corotTruss CorotTruss2 corotTrussSection CorotTrussSection
        CoupledZeroLength elasticBeamColumn ElasticTimoshenkoBeam elasticTimoshenkoBeam
        elasticTubularJoint ElasticTubularJoint elastomericBearing elastomericBearingBoucWen
        elastomericBearingBoucWenMod elastomericBearingPlasticity elastomericBearingUFRP
        ElastomericX enhancedQuad flatSliderBearing FourNodeTetrahedron FPBearingPTV HDR inerter
        InertiaTruss inno3dpnpjoint Inno3DPnPJoint Joint2D LeadRubberX LehighJoint2d LehighJoint2D
        linearElasticSpring MasonPan12 MasonPan3D MEFI ModElasticBeam2d modElasticBeam2d
        ModElasticBeam3d modElasticBeam3d MultiFP2d MVLEM MVLEM_3D N4BiaxialTruss PileToe3d
        PileToe3D PY_Macro2D pyMacro2D quad quad3d Quad3d Quad4FiberOverlay QuadBeamEmbedContact
        RJWatsonEqsBearing RockingBC SFI_MVLEM SFI_MVLEM_3D Shell shell ShellDKGQ shellDKGQ
        ShellDKGT shellDKGT shellMITC4 ShellMITC4 ShellMITC9 shellMITC9 ShellNL shellNL ShellNLDKGQ
        shellNLDKGQ shellNLDKGT ShellNLDKGT SimpleContact2d SimpleContact2D SimpleContact3D
        SimpleContact3d singleFPBearing SSPBrick SSPbrick SSPbrickUP SSPBrickUP SSPquad SSPQuad
        SSPquadUP SSPQuadUP stdBrick SurfaceLoad TenNodeTetrahedron TFP TFPbearing TPB1D Tri31 tri31
        TripleFrictionPendulum TripleFrictionPendulumX TriSurfaceLoad Truss truss Truss2
        trussSection TrussSection twoNodeLink twoNodeLinkSection zeroLengthContactASDimplex
        zeroLengthContactNTS2D ZeroLengthCoupled zeroLengthImpact3D zeroLengthInterface2D
        zeroLengthSection
    """,
    "frictionModel": "Coulomb VelDependent VelDepMultiLinear VelNormalFrcDep VelPressureDep",
    "geomTransf": "Linear PDelta Corotational",
    "layer": "straight circ",
    "patch": "quad rect circ",
    "rigidLink": "bar beam",
    "constraints": "Plain Penalty Lagrange Transformation Auto",
    "numberer": "Plain RCM AMD",
    "system": """
        BandGeneral BandSPD Diagonal FullGeneral Mumps ProfileSPD SparseGeneral SparseSYM UmfPack
    """,
    "test": """
        EnergyIncr FixedNumIter NormDispAndUnbalance NormDispIncr NormDispOrUnbalance NormUnbalance
        RelativeEnergyIncr RelativeNormDispIncr RelativeNormUnbalance RelativeTotalNormDispIncr
    """,
    "algorithm": """
        BFGS Broyden ExpressNewton KrylovNewton Linear ModifiedNewton Newton NewtonLineSearch
        PeriodicNewton RaphsonNewton SecantNewton
    """,
    "integrator": """
        ArcLength ArcLength1 BackwardEuler CentralDifference DisplacementControl ExplicitDifference
        GeneralizedAlpha HHT LoadControl MinUnbalDispNorm Newmark NewmarkExplicit TRBDF2
    """,
    "analysis": "Static Transient VariableTransient",
    "remove": "element loadPattern mp node parameter recorders sp timeSeries",
}
KINDS = {command: frozenset(names.split()) for command, names in _KINDS.items()}

# By the command: Tcl's other names for a kind.
ALIASES = {
    "element": {"elasticBeam": "elasticBeamColumn", "stdQuad": "quad", "Joint2d": "Joint2D"},
    "geomTransf": {"LinearWithPDelta": "PDelta"},
    "patch": {"quadr": "quad", "rectangular": "rect"},
    "rigidLink": {"-bar": "bar", "-beam": "beam"},
    "numberer": {"ParallelPlain": "Plain", "ParallelRCM": "RCM"},
    "system": {
        **dict.fromkeys(("BandGEN", "BandGen"), "BandGeneral"),
        **dict.fromkeys(("SparseGEN", "SuperLU"), "SparseGeneral"),
        "SparseSPD": "SparseSYM",
        "Umfpack": "UmfPack",
    },
    "analysis": dict.fromkeys(
        ("VariableTimeStepTransient", "TransientWithVariableTimeStep"), "VariableTransient"
    ),
    "remove": {
        "ele": "element",
        "pattern": "loadPattern",
        "SPconstraint": "sp",
        "MPconstraint": "mp",
        "TimeSeries": "timeSeries",
    },
}

_AS_THEY_ARE = """
    addToParameter basicDeformation basicForce basicStiffness beamIntegration domainChange
    eleDynamicalForce eleForce eleLoad eleNodes eleResponse eleType equalDOF equalDOF_Mixed
    fiber fixX fixY fixZ getConstrainedDOFs getConstrainedNodes getEleClassTags getEleTags
    getFixedDOFs getFixedNodes getLoadFactor getNDF getNDM getNodeTags getNumElements getParamTags
    getParamValue getRetainedDOFs getRetainedNodes getTime imposedMotion imposedSupportMotion
    initialize loadConst mass modalDamping modalDampingQ nodeAccel nodeBounds nodeDisp nodeDOFs
    nodeEigenvector nodeMass nodeReaction nodeResponse nodeUnbalance nodeVel numFact numIter
    parameter rayleigh reactions record region reset sectionDeformation
    sectionFlexibility sectionForce sectionLocation sectionStiffness sectionWeight
    setElementRayleighDampingFactors setNodeAccel setNodeCoord setNodeDisp setNodeVel setParameter
    setPrecision setTime sp systemSize testIter testNorm testNorms updateMaterialStage
    updateParameter version
"""
AS_THEY_ARE = frozenset(_AS_THEY_ARE.split())

# These draw, print, or wait for other processes.
_IDLE = """
    barrier console defaultUnits display fill logFile modalProperties plane port print printGID
    printModel projection prp setMaxOpenFiles start stop video viewWindow vpn vrp vup vwait wm
"""
IDLE = frozenset(_IDLE.split())
